#include "engine/edits-place.h"

#include "store/edits-file.h"
#include "store/shared-file.h"

gpointer
ep_edits_place_new (gsize size, const EpEditsPlaceOps *ops, EpRecording *recording,
                    const EpEdits *seen)
{
  EpEditsPlace *self = g_malloc0 (size);
  *self = (EpEditsPlace){ ops,
                          ep_recording_ref (recording),
                          EP_SHARE_ALL,
                          EP_SHARE_ALL,
                          .span = EP_ALL_TIME,
                          .log_span = EP_ALL_TIME,
                          .sent = ep_edits_ref (seen),
                          .seen = ep_edits_ref (seen) };
  return self;
}

void
ep_edits_place_free (EpEditsPlace *self)
{
  if (self->ops->clear != NULL)
    self->ops->clear (self);
  ep_recording_unref (self->recording);
  g_clear_pointer (&self->final_setup, ep_setup_unref);
  ep_edits_unref (self->sent);
  ep_edits_unref (self->seen);
  g_free (self);
}

static gboolean
belongs (const EpEdits *edits, const GArray *records, guint index, EpShare share, EpSpan span,
         EpSpan log_span)
{
  const EpEvent *event = ep_records_at (records, index);
  const gdouble sample = *(const gdouble *) ep_records_at (records, index);
  if (records == edits->events)
    return sample >= (gdouble) log_span.start && sample <= (gdouble) log_span.end
           && ((share & EP_SHARE_PICTURES) != 0 || !g_str_equal (event->kind, EP_EVENT_PICTURE));
  return records != edits->withdrawn && (share & EP_SHARE_RECORDS) != 0
         && sample <= (gdouble) span.end
         && (sample >= (gdouble) span.start || records == edits->points);
}

static EpEdits *
select_part (const EpEdits *edits, EpShare share, EpSpan span, EpSpan log_span)
{
  EpEdits *part = ep_edits_copy (edits);
  part->has_patient = edits->has_patient && (share & EP_SHARE_PATIENT) != 0;
  if ((share & EP_SHARE_SETTINGS) == 0) {
    g_clear_pointer (&part->setup, ep_setup_unref);
    part->conclusion = ep_text ("");
  }
  for (const EpEditsList *list = ep_edits_lists; list->key != NULL; list++) {
    GArray *records = ep_edits_records (part, list);
    for (guint i = records->len; i-- > 0;)
      if (!belongs (part, records, i, share, span, log_span))
        g_array_remove_index (records, i);
  }
  return part;
}

EpEdits *
ep_edits_place_share (const EpEditsPlace *self, const EpEdits *edits, const EpRecording *recording)
{
  EpEdits *share = select_part (edits, self->takes, self->span, self->log_span);
  g_autoptr (EpSetup) own = share->setup;
  /* A session's own set-up is the one that it began with, which need not be the source's. */
  if ((self->takes & EP_SHARE_SETTINGS) != 0)
    share->setup = ep_setup_ref (self->final_setup != NULL ? self->final_setup
                                 : own != NULL             ? own
                                                           : recording->setup);
  if (self->final_conclusion != NULL)
    share->conclusion = self->final_conclusion;
  return share;
}

EpEdits *
ep_edits_place_given (const EpEditsPlace *self, const EpEdits *held)
{
  return select_part (held, self->gives, EP_ALL_TIME, EP_ALL_TIME);
}

typedef struct {
  EpEditsPlace place;
  const char *path; /* interned */
  guint64 stamp;
  gdouble first_sample; /* of a recording */
  const char *folder;   /* of a study */
} DiskPlace;

static gboolean
has_changed (EpEditsPlace *place)
{
  DiskPlace *self = (DiskPlace *) place;
  return ep_shared_file_has_changed (self->path, &self->stamp);
}

static EpEdits *
exchange_with_file (EpEditsPlace *place, const EpEdits *before, const EpEdits *after,
                    GError **error)
{
  const gdouble first_sample = ((DiskPlace *) place)->first_sample;
  g_autoptr (EpEdits) own_before = before != NULL ? ep_edits_shift (before, -first_sample) : NULL;
  g_autoptr (EpEdits) own_after = before != NULL ? ep_edits_shift (after, -first_sample) : NULL;
  g_autoptr (GPtrArray) warnings = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (EpEdits) held
      = before != NULL ? ep_edits_save_change (place->recording, own_before, own_after, error)
                       : ep_edits_read (place->recording, warnings, error);
  /* A file that is damaged, or is another recording's, is no reason to drop what is on the screen.
   */
  if (warnings->len > 0)
    return ep_edits_ref (place->seen);
  return held != NULL ? ep_edits_shift (held, first_sample) : NULL;
}

EpEditsPlace *
ep_file_place_new (EpRecording *recording, gint64 first_sample, const EpEdits *seen)
{
  static const EpEditsPlaceOps ops = { has_changed, exchange_with_file };
  DiskPlace *self = ep_edits_place_new (sizeof *self, &ops, recording, seen);
  g_autofree char *path = ep_edits_path (recording->path);
  self->path = ep_intern (path);
  self->first_sample = (gdouble) first_sample;
  return &self->place;
}

static EpEdits *
exchange_with_study (EpEditsPlace *place, const EpEdits *before, const EpEdits *after,
                     GError **error)
{
  const char *folder = ((DiskPlace *) place)->folder;
  g_autoptr (EpStudy) study
      = before != NULL ? ep_study_save_change (folder, place->recording, before, after, error)
                       : ep_study_read (folder, NULL, error);
  return study != NULL ? ep_study_as_edits (study, place->recording->stream) : NULL;
}

EpEditsPlace *
ep_study_place_new (EpRecording *recording, const EpStudy *study)
{
  static const EpEditsPlaceOps ops = { has_changed, exchange_with_study };
  g_autoptr (EpEdits) seen = ep_study_as_edits (study, recording->stream);
  DiskPlace *self = ep_edits_place_new (sizeof *self, &ops, recording, seen);
  g_autofree char *path = ep_study_file_path (study->folder);
  self->path = ep_intern (path);
  self->folder = study->folder;
  self->place.takes = self->place.gives = EP_SHARE_PATIENT | EP_SHARE_PICTURES;
  return &self->place;
}
