#include "ui/panels/panels.h"
#include "ui/kit/ui-file.h"

typedef struct {
  const char *title;
  GtkWidget *(*create) (EpViewState *view, GtkWidget *tools);
  gboolean (*applies) (const EpWorkspace *workspace); /* NULL for always */
  const char *help;
} Panel;

/* With nothing to map, the controls stand in the map's place. */
static gboolean
needs_device_tab (const EpWorkspace *workspace)
{
  return ep_has_controls (workspace) && ep_has_map (workspace);
}

static gboolean
has_intervals (const EpWorkspace *workspace)
{
  return ep_intervals_possible (workspace->setup);
}

static gboolean
has_electrograms (const EpWorkspace *workspace)
{
  return ep_count_leads (workspace, EP_KIND_UNIPOLAR) + ep_count_leads (workspace, EP_KIND_BIPOLAR)
         > 0;
}

static gboolean
has_pacing (const EpWorkspace *workspace)
{
  return workspace->protocols.n_trains > 0
         || (!ep_has_map (workspace) && ep_count_leads (workspace, EP_KIND_STIMULUS) > 0);
}

/* A workspace opens on the first that applies. An EP study has none of those for mapping. */
static const Panel panels[] = {
  { N_ ("_Timing"), ep_timing_panel_new, has_electrograms,
    N_ ("Activation time against electrode: the lowest point fired first. Click an electrode to "
        "leave it out, or to put it back; click it with the right button only to see its trace.") },
  { N_ ("_Probe"), ep_probe_panel_new, has_electrograms,
    N_ ("Click the probe's site on the map, or type it, and take the point. It is timed against "
        "the same reference, and joins the graph and the map. With no layout, the points make a "
        "map of their own.") },
  { N_ ("T_rend"), ep_trend_panel_new, has_electrograms,
    N_ ("The chosen lane's activation time over a hundred beats. Click a point to go to its "
        "beat.") },
  { N_ ("_Intervals"), ep_intervals_panel_new, has_intervals,
    N_ ("The intervals of the beat, whose landmarks are drawn on the traces. An arrow flags one "
        "outside its usual range. A dash is one that cannot be measured, and the reason stands "
        "below. Click one for its trend.\n\nFreeze, and drag a landmark on the traces to correct "
        "it. The pencil "
        "places or removes one, and sets the ranges.") },
  { N_ ("Pacin_g"), ep_pacing_panel_new, has_pacing,
    N_ ("What the pacing protocols have shown: they are recognised from the stimulus channel or "
        "the spikes, and entered in the log. Click a finding to see the beats that gave it. The "
        "curve is that of the latest drive cycle.") },
  { N_ ("Matc_h"), ep_match_panel_new, ep_has_ecg,
    N_ ("Keep the beat of the arrhythmia as the template. Each new beat is then laid over it and "
        "scored, for each surface lead and as their mean; 100 is the same shape.") },
  { N_ ("_Log"), ep_log_panel_new, NULL,
    N_ ("Bookmarks (B), notes (N), drugs (G), kept beats (Ctrl+S), named calipers and pictures, "
        "with what Epicard logs by itself: gaps, pacing, rhythm and changes of setting. Click an "
        "entry to go there.") },
  { N_ ("_Device"), ep_device_panel_new, needs_device_tab,
    N_ ("What this front end, or this simulated heart, lets you set while it runs. Each change is "
        "logged.") },
};

#define N_PANELS G_N_ELEMENTS (panels)

typedef struct {
  EpViewState *view;
  GtkWidget *tabs[N_PANELS];
  guint serial; /* of the document, and the arrangement, when a panel was last chosen for them */
  gboolean study;
} Host;

static void
choose (const Host *self, gsize index)
{
  gtk_toggle_button_set_active (GTK_TOGGLE_BUTTON (self->tabs[index]), TRUE);
}

static void
refresh (gpointer data)
{
  Host *self = data;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  const gboolean study = ep_view_is_study (self->view);
  gboolean chosen = FALSE;
  gsize first = 0;
  for (gsize i = N_PANELS; i-- > 0;) {
    const gboolean for_mapping = panels[i].applies == has_electrograms;
    const gboolean applies
        = (panels[i].applies == NULL || panels[i].applies (workspace)) && !(study && for_mapping);
    gtk_widget_set_visible (self->tabs[i], applies);
    chosen
        = chosen || (applies && gtk_toggle_button_get_active (GTK_TOGGLE_BUTTON (self->tabs[i])));
    if (applies)
      first = i;
  }
  if (!chosen || self->serial != ep_view_document (self->view)->serial || self->study != study)
    choose (self, first);
  self->serial = ep_view_document (self->view)->serial;
  self->study = study;
}

void
ep_panels_show_timing (GtkWidget *widget)
{
  for (gsize i = 0; i < N_PANELS; i++)
    if (panels[i].create == ep_timing_panel_new)
      choose (ep_widget_data (widget), i);
}

GtkWidget *
ep_panels_new (EpViewState *view)
{
  GtkWidget *ui = ep_ui_load ("panels/panels");
  Host *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Host){ view };
  ep_watch (view, EP_CHANGE_EDITS | EP_CHANGE_EVENTS | EP_CHANGE_OPTIONS, ui, refresh, self);
  for (gsize i = 0; i < N_PANELS; i++) {
    const char *title = _ (panels[i].title);
    const char *help = _ (panels[i].help);
    self->tabs[i] = ep_with_help (ep_styled (ep_action_toggle (title, NULL), "flat"), title, help);
    g_object_set (self->tabs[i], "group", i > 0 ? self->tabs[0] : NULL, NULL);
    gtk_box_append (ep_ui_get (ui, "tabs"), self->tabs[i]);
    GtkWidget *tools = g_object_new (GTK_TYPE_BOX, "visible", FALSE, NULL);
    g_object_bind_property (self->tabs[i], "active", tools, "visible", G_BINDING_DEFAULT);
    gtk_box_append (ep_ui_get (ui, "tools"), tools);
    GtkWidget *panel = ep_with_help (panels[i].create (view, tools), title, help);
    g_object_bind_property (self->tabs[i], "active", panel, "visible", G_BINDING_SYNC_CREATE);
    gtk_box_append (GTK_BOX (ui), ep_tall (panel));
  }
  return ui;
}
