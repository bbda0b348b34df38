/* What the actions do that have no dialog of their own. The table says what each needs. */
#pragma once

#include "ui/window/stage.h"

/* deeds-view.c */
void ep_do_freeze (EpStage *stage);
gboolean ep_is_frozen (const EpStage *stage);
void ep_do_play (EpStage *stage);
void ep_do_step_beat (EpStage *stage, gint beats);
void ep_do_scroll_time (EpStage *stage, gint direction);
void ep_do_scroll_channels (EpStage *stage, gint channels);
void ep_do_page_channels (EpStage *stage, gint pages);
void ep_do_step_lane (EpStage *stage, gint lanes);
void ep_do_magnify (EpStage *stage, gint steps);
void ep_do_auto_gain (EpStage *stage);
void ep_do_calipers (EpStage *stage);
gboolean ep_is_measuring (const EpStage *stage);
void ep_do_safe_colours (EpStage *stage);
gboolean ep_is_safe_colours (const EpStage *stage);
void ep_do_side_by_side (EpStage *stage);
gboolean ep_is_side_by_side (const EpStage *stage);
void ep_do_review (EpStage *stage);
void ep_do_close (EpStage *stage);

/* deeds-study.c */
void ep_do_record (EpStage *stage);
void ep_do_record_here (EpStage *stage);
gboolean ep_is_recording_here (const EpStage *stage);
void ep_do_open (EpStage *stage);
void ep_do_new_study (EpStage *stage);
void ep_do_bookmark (EpStage *stage);
void ep_do_note (EpStage *stage);
void ep_do_drug (EpStage *stage);
void ep_do_keep (EpStage *stage);

/* deeds-marks.c */
void ep_do_mark (EpStage *stage);
void ep_do_unmark (EpStage *stage);
void ep_do_reference (EpStage *stage);
void ep_do_next_doubtful (EpStage *stage);
void ep_do_nudge (EpStage *stage, gint shift_us);
void ep_do_exclude_lead (EpStage *stage);
gboolean ep_is_lead_excluded (const EpStage *stage);
void ep_do_exclude_beat (EpStage *stage);
gboolean ep_is_beat_excluded (const EpStage *stage);
void ep_do_exclude_shape (EpStage *stage);
void ep_do_only_shape (EpStage *stage);
gboolean ep_is_only_shape (const EpStage *stage);
void ep_do_undo (EpStage *stage, gint redo);
