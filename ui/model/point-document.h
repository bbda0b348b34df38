/* A point-by-point study as its window sees it. It opens, edits and saves without ever waiting, and
 * emits "changed": EDITS, MAPS for new results, POSITION for the chosen point and its traces,
 * OPTIONS for what is shown and the tool, and STATE for opening, progress and saving. */
#pragma once

#include "engine/points/point-worker.h"
#include "engine/workspace.h"
#include "ui/model/change.h"

/* What a click on a map does. */
typedef enum {
  EP_TOOL_POINT,
  EP_TOOL_REGION,
  EP_TOOL_DISTANCE,
} EpPointTool;

G_DECLARE_FINAL_TYPE (EpPointDocument, ep_point_document, EP, POINT_DOCUMENT, GObject)

/* Its members are for reading. */
struct _EpPointDocument {
  GObject parent;
  GSettings *settings;
  EpPointStudy *study;     /* NULL until it is open */
  EpText open_error;       /* why it cannot be opened, or NULL */
  EpText save_error;       /* why the edits are not on the disk, or NULL */
  EpPointGoal goal;        /* the map, its kinds, the edits, and the stops of the tool */
  EpPointResults *results; /* the latest for that map, or NULL */
  gdouble progress;        /* in reading the signals; otherwise NaN */
  EpPointTool tool;
  EpCamera camera;
  gint view; /* the standard view that the camera has, or -1 */

  gint point;           /* the chosen one, or -1 */
  EpPointBeat *beat;    /* its signals; NULL until they are read */
  EpPointSource source; /* of those */
  EpText beat_error;    /* why it has none, or NULL */

  GPtrArray *undo; /* EpPointEdits */
  GPtrArray *redo;

  EpPointWorker *worker;
  GSource *wake;
  EpPointEdits *saved;
  gboolean saving;
  gboolean dragging;
  gboolean amending; /* this drag has its step to undo */
  guint retry_timer;
  guint beat_serial;
};

EpPointDocument *ep_point_document_open (GSettings *settings, const char *path);
/* The probe's points as @workspace has them now. Their edits lie beside its latest session. */
EpPointDocument *ep_point_document_open_probe (GSettings *settings, const EpWorkspace *workspace);

void ep_point_document_changed (EpPointDocument *self, EpChange changes);

/* The rest needs a study. */
void ep_point_document_show_map (EpPointDocument *self, guint index);
void ep_point_document_show_kind (EpPointDocument *self, guint view, gint kind);
/* @view is the standard view that @camera is, or -1. */
void ep_point_document_turn (EpPointDocument *self, const EpCamera *camera, gint view);
EpPalette ep_point_document_palette (const EpPointDocument *self);
EpPointSettings ep_point_document_settings (const EpPointDocument *self);

/* Forgets the stops. */
void ep_point_document_use_tool (EpPointDocument *self, EpPointTool tool);
void ep_point_document_add_stop (EpPointDocument *self, EpVector at_mm);
void ep_point_document_remove_stop (EpPointDocument *self);

/* Needs results. */
void ep_point_document_choose (EpPointDocument *self, guint point);
/* That of the chosen point, or NULL. A mark that was just set by hand is not in it yet. */
const EpPointMark *ep_point_document_mark (const EpPointDocument *self);

/* To change the edits, change a copy and hand that back. Those of one drag are one step to undo,
 * and are saved when it ends. */
void ep_point_document_edit (EpPointDocument *self, const EpPointEdits *edits);
void ep_point_document_set_dragging (EpPointDocument *self, gboolean dragging);
void ep_point_document_undo (EpPointDocument *self, gboolean redo);

/* The rest is in point-document-edits.c. All but the first need results. */
void ep_point_document_set_settings (EpPointDocument *self, const EpPointSettings *settings);
/* Makes the stops the corners of a new region. */
void ep_point_document_close_region (EpPointDocument *self);
void ep_point_document_remove_region (EpPointDocument *self, EpText name);

/* These need a chosen point too. */
EpPointEdit ep_point_document_point_edit (const EpPointDocument *self);
gdouble ep_point_document_lat_ms (const EpPointDocument *self);
/* NaN gives the mark back to the analysis. */
void ep_point_document_set_lat (EpPointDocument *self, gdouble lat_ms);
void ep_point_document_set_dropped (EpPointDocument *self, gboolean dropped);
