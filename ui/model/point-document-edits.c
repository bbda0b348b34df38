/* The edits that a reviewer can make. */
#include "ui/model/point-document.h"

void
ep_point_document_set_settings (EpPointDocument *self, const EpPointSettings *settings)
{
  g_autoptr (EpPointEdits) edits = ep_point_edits_copy (self->goal.edits);
  ep_point_edits_set_settings (edits, settings);
  ep_point_document_edit (self, edits);
}

void
ep_point_document_close_region (EpPointDocument *self)
{
  g_autoptr (EpPointEdits) edits = ep_point_edits_copy (self->goal.edits);
  ep_point_edits_add_region (edits, self->results->map, self->goal.stops_mm);
  ep_point_document_use_tool (self, EP_TOOL_POINT);
  ep_point_document_edit (self, edits);
}

void
ep_point_document_remove_region (EpPointDocument *self, EpText name)
{
  g_autoptr (EpPointEdits) edits = ep_point_edits_copy (self->goal.edits);
  ep_point_edits_remove_region (edits, self->results->map, name);
  ep_point_document_edit (self, edits);
}

EpPointEdit
ep_point_document_point_edit (const EpPointDocument *self)
{
  return ep_point_edits_point (self->goal.edits, self->results->map, (guint) self->point);
}

gdouble
ep_point_document_lat_ms (const EpPointDocument *self)
{
  const EpPointEdit edit = ep_point_document_point_edit (self);
  return edit.dropped           ? (gdouble) NAN
         : !isnan (edit.lat_ms) ? edit.lat_ms
                                : ep_point_document_mark (self)->values.lat_ms;
}

static void
set_point (EpPointDocument *self, const EpPointEdit *edit)
{
  g_autoptr (EpPointEdits) edits = ep_point_edits_copy (self->goal.edits);
  ep_point_edits_set_point (edits, edit);
  ep_point_document_edit (self, edits);
}

void
ep_point_document_set_lat (EpPointDocument *self, gdouble lat_ms)
{
  EpPointEdit edit = ep_point_document_point_edit (self);
  lat_ms = round (10 * lat_ms) / 10;
  if (edit.dropped || edit.lat_ms == lat_ms || fabs (lat_ms) > EP_MAX_POINT_WINDOW_MS)
    return;
  edit.lat_ms = lat_ms;
  set_point (self, &edit);
}

void
ep_point_document_set_dropped (EpPointDocument *self, gboolean dropped)
{
  EpPointEdit edit = ep_point_document_point_edit (self);
  edit.dropped = dropped;
  set_point (self, &edit);
}
