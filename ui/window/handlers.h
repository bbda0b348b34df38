/* What the actions do that have no dialog of their own. The table says what each needs. */
#pragma once

#include "ui/common/context.h"

/* handlers-view.c */
void ep_do_freeze (EpContext *context);
gboolean ep_is_frozen (const EpContext *context);
void ep_do_play (EpContext *context);
void ep_do_step_beat (EpContext *context, gint beats);
void ep_do_scroll_time (EpContext *context, gint direction);
void ep_do_scroll_channels (EpContext *context, gint channels);
void ep_do_page_channels (EpContext *context, gint pages);
void ep_do_step_lane (EpContext *context, gint lanes);
void ep_do_magnify (EpContext *context, gint steps);
void ep_do_auto_gain (EpContext *context);
void ep_do_calipers (EpContext *context);
gboolean ep_is_measuring (const EpContext *context);
void ep_do_safe_colours (EpContext *context);
gboolean ep_is_safe_colours (const EpContext *context);
void ep_do_side_by_side (EpContext *context);
gboolean ep_is_side_by_side (const EpContext *context);
void ep_do_compare (EpContext *context);
gboolean ep_is_comparing (const EpContext *context);
void ep_do_twelve_lead (EpContext *context);
gboolean ep_is_twelve_lead (const EpContext *context);
void ep_do_arrangement (EpContext *context);
gboolean ep_is_study (const EpContext *context);
void ep_do_panels (EpContext *context);
gboolean ep_shows_panels (const EpContext *context);
void ep_do_live (EpContext *context);
void ep_do_review (EpContext *context);
void ep_do_close (EpContext *context);

/* handlers-study.c */
void ep_do_record (EpContext *context);
void ep_do_record_here (EpContext *context);
gboolean ep_is_recording_here (const EpContext *context);
void ep_do_open (EpContext *context);
void ep_do_open_folder (EpContext *context);
void ep_do_next_patient (EpContext *context);
void ep_do_bookmark (EpContext *context);
void ep_do_note (EpContext *context);
void ep_do_drug (EpContext *context);
void ep_do_keep (EpContext *context);
void ep_do_release (EpContext *context);

/* handlers-marks.c */
void ep_do_mark (EpContext *context);
void ep_do_unmark (EpContext *context);
void ep_do_reference (EpContext *context);
void ep_do_next_doubtful (EpContext *context);
void ep_do_nudge (EpContext *context, gint shift_us);
void ep_do_exclude_lead (EpContext *context);
gboolean ep_is_lead_excluded (const EpContext *context);
void ep_do_exclude_beat (EpContext *context);
gboolean ep_is_beat_excluded (const EpContext *context);
void ep_do_exclude_shape (EpContext *context);
void ep_do_only_shape (EpContext *context);
gboolean ep_is_only_shape (const EpContext *context);
void ep_do_undo (EpContext *context, gint redo);
