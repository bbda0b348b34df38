#include "ui/model/view-private.h"

/* A caliper shorter than this is no heart's cycle, and is given no rate. */
#define RATE_FROM_MS 60.0

void
ep_view_set_mark (EpViewState *self, gdouble beat_sample, guint lead, gdouble sample,
                  gboolean amend)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (self)->edits);
  ep_edits_set_mark (edits, beat_sample, lead, sample, ep_document_rate_hz (self->document));
  ep_document_edit (self->document, edits, amend);
}

void
ep_view_toggle_lead (EpViewState *self, guint lead)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (self));
  EpLead *own = ep_setup_lead (setup, lead);
  const EpBeat *beat = ep_view_beat (self);
  const gboolean faulty = beat != NULL && beat->marks[lead].status == EP_STATUS_BAD;
  own->use = own->use == EP_USE_EXCLUDED         ? EP_USE_AUTO
             : own->use == EP_USE_AUTO && faulty ? EP_USE_FORCED
                                                 : EP_USE_EXCLUDED;
  g_autofree char *what = g_strdup_printf (
      own->use == EP_USE_EXCLUDED ? _ ("%s is left off the map") : _ ("%s is put back on the map"),
      own->name);
  ep_document_set_setup (self->document, setup, "%s", what);
  ep_document_say (self->document, "%s", what);
}

gboolean
ep_view_toggle_beat (EpViewState *self, gsize offset, gdouble sample)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_view_workspace (self)->edits);
  GArray *list = G_STRUCT_MEMBER (GArray *, edits, offset);
  const gint index = ep_edits_find (list, sample, ep_document_rate_hz (self->document));
  if (index >= 0)
    g_array_remove_index (list, (guint) index);
  else
    g_array_append_vals (list, &(EpBeatEdit){ sample }, 1);
  ep_document_edit (self->document, edits, FALSE);
  return index < 0;
}

void
ep_view_keep (EpViewState *self, gsize offset, gconstpointer record)
{
  const EpWorkspace *workspace = ep_view_workspace (self);
  const gdouble sample = *(const gdouble *) record;
  g_autoptr (EpEdits) edits = ep_edits_copy (workspace->edits);
  g_array_append_vals (G_STRUCT_MEMBER (GArray *, edits, offset), record, 1);
  ep_document_edit (self->document, edits, FALSE);
  if (workspace->acquisition == NULL || ep_workspace_session_at (workspace, sample) != NULL)
    return;
  const EpRemoteState server = ep_document_server (self->document);
  if (server.shares_study && server.in_control && server.recording
      && sample >= (gdouble) server.first_recorded)
    return;
  const gboolean in_reach = ep_workspace_is_running (workspace)
                            && !ep_document_is_recording (self->document)
                            && sample >= (gdouble) ep_workspace_record_start (workspace);
  if (in_reach)
    ep_document_record (self->document, NULL);
  ep_document_say (
      self->document, "%s",
      in_reach ? _ ("Recording has started, so that this is saved")
               : _ ("That moment was not recorded: this lasts only until the source is closed"));
}

char *
ep_caliper_text (const EpCaliper *caliper, const EpSetup *setup, gdouble rate_hz)
{
  const gdouble length_ms = fabs (caliper->to_sample - caliper->from_sample) * 1000 / rate_hz;
  GString *text = g_string_new (NULL);
  g_string_printf (text, _ ("%.*f ms"), length_ms < 10 ? 1 : 0, length_ms);
  if (length_ms >= RATE_FROM_MS)
    g_string_append_printf (text, _ (", %.0f bpm"), 60000 / length_ms);
  if (!isnan (caliper->amplitude) && caliper->lead >= 0 && caliper->lead < (gint) setup->leads->len)
    g_string_append_printf (text, ", %.2f %s", fabs (caliper->amplitude),
                            ep_setup_lead (setup, (guint) caliper->lead)->unit);
  return g_string_free (text, FALSE);
}
