/* The edits that several views make. */
#include "ui/model/viewer.h"

void
ep_viewer_set_mark (EpViewer *self, gdouble beat_sample, guint lead, gdouble sample, gboolean amend)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_viewer_workspace (self)->edits);
  ep_edits_set_mark (edits, beat_sample, lead, sample, ep_desk_rate_hz (self->desk));
  ep_desk_edit (self->desk, edits, amend);
}

void
ep_viewer_toggle_lead (EpViewer *self, guint lead)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_viewer_setup (self));
  EpLead *own = ep_setup_lead (setup, lead);
  const EpBeat *beat = ep_viewer_beat (self);
  const gboolean faulty = beat != NULL && beat->marks[lead].status == EP_STATUS_BAD;
  own->use = own->use == EP_USE_EXCLUDED         ? EP_USE_AUTO
             : own->use == EP_USE_AUTO && faulty ? EP_USE_FORCED
                                                 : EP_USE_EXCLUDED;
  g_autofree char *what = g_strdup_printf (
      own->use == EP_USE_EXCLUDED ? _ ("%s is left off the map") : _ ("%s is put back on the map"),
      own->name);
  ep_desk_set_setup (self->desk, setup, "%s", what);
  ep_desk_say (self->desk, "%s", what);
}

gboolean
ep_viewer_toggle_beat (EpViewer *self, gsize offset, gdouble sample)
{
  g_autoptr (EpEdits) edits = ep_edits_copy (ep_viewer_workspace (self)->edits);
  GArray *list = G_STRUCT_MEMBER (GArray *, edits, offset);
  const gint index = ep_edits_find (list, sample, ep_desk_rate_hz (self->desk));
  if (index >= 0)
    g_array_remove_index (list, (guint) index);
  else
    g_array_append_vals (list, &(EpBeatEdit){ sample }, 1);
  ep_desk_edit (self->desk, edits, FALSE);
  return index < 0;
}

void
ep_viewer_keep (EpViewer *self, gsize offset, gconstpointer record)
{
  const EpWorkspace *workspace = ep_viewer_workspace (self);
  const gdouble sample = *(const gdouble *) record;
  g_autoptr (EpEdits) edits = ep_edits_copy (workspace->edits);
  g_array_append_vals (G_STRUCT_MEMBER (GArray *, edits, offset), record, 1);
  ep_desk_edit (self->desk, edits, FALSE);
  if (workspace->acquisition == NULL || ep_workspace_take_at (workspace, sample) != NULL
      || self->desk->starting)
    return;
  const gboolean in_reach = ep_workspace_is_running (workspace)
                            && !ep_desk_is_recording (self->desk)
                            && sample >= (gdouble) ep_workspace_record_start (workspace);
  if (in_reach)
    ep_desk_record (self->desk, NULL);
  ep_desk_say (
      self->desk, "%s",
      in_reach ? _ ("Recording has started, so that this is saved")
               : _ ("That moment was not recorded: this lasts only until the source is closed"));
}
