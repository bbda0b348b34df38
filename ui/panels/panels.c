#include "ui/panels/panels.h"

typedef struct {
  const char *title;
  GtkWidget *(*create) (EpStage *stage, GtkWidget *tools);
  gboolean (*applies) (const EpWorkspace *workspace); /* NULL for always */
  const char *help;
} Panel;

static gboolean
has_controls (const EpWorkspace *workspace)
{
  return workspace->acquisition != NULL
         && ep_acquisition_source (workspace->acquisition)->controls->len > 0;
}

static gboolean
has_electrograms (const EpWorkspace *workspace)
{
  for (guint lead = 0; lead < workspace->setup->leads->len; lead++)
    if (ep_kind_is_electrogram (ep_setup_lead (workspace->setup, lead)->kind))
      return TRUE;
  return FALSE;
}

/* A workspace opens on the first that applies. */
static const Panel panels[] = {
  { N_ ("Timing"), ep_timing_panel_new, has_electrograms,
    N_ ("Activation time against electrode: the lowest point fired first. Click an electrode to "
        "leave it out, or to put it back; click it with the right button only to see its trace.") },
  { N_ ("Probe"), ep_probe_panel_new, has_electrograms,
    N_ ("Click the probe's site on the map, or type it, and take the point. It is timed against "
        "the same reference, and joins the graph and the map. With no layout, the points make a "
        "map of their own.") },
  { N_ ("Trend"), ep_trend_panel_new, has_electrograms,
    N_ ("The chosen lane's activation time over a hundred beats. Click a point to go to its "
        "beat.") },
  { N_ ("Log"), ep_log_panel_new, NULL,
    N_ ("Bookmarks (B), notes (N), drugs (G), kept beats (Ctrl+S), named calipers and pictures, "
        "with what Epicard logs by itself: gaps, pacing, rhythm and changes of setting. Click an "
        "entry to go there.") },
  { N_ ("Device"), ep_device_panel_new, has_controls,
    N_ ("What this front end, or this simulated heart, lets you set while it runs. Each change is "
        "logged.") },
};

#define N_PANELS G_N_ELEMENTS (panels)

typedef struct {
  EpStage *stage;
  GtkWidget *tabs[N_PANELS];
  const EpRecording *recording; /* only to notice a new one */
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
  const EpWorkspace *workspace = self->stage->desk->workspace;
  gboolean chosen = FALSE;
  gsize first = 0;
  for (gsize i = N_PANELS; i-- > 0;) {
    const gboolean applies = panels[i].applies == NULL || panels[i].applies (workspace);
    gtk_widget_set_visible (self->tabs[i], applies);
    chosen
        = chosen || (applies && gtk_toggle_button_get_active (GTK_TOGGLE_BUTTON (self->tabs[i])));
    first = applies ? i : first;
  }
  if (!chosen || self->recording != workspace->recording)
    choose (self, first);
  self->recording = workspace->recording;
}

void
ep_show_timing (EpStage *stage)
{
  for (gsize i = 0; i < N_PANELS; i++)
    if (g_str_equal (panels[i].title, "Timing"))
      choose (ep_state (stage->panels), i);
}

GtkWidget *
ep_panels_new (EpStage *stage)
{
  GtkWidget *tabs = ep_styled (gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 0), "tabs");
  GtkWidget *widget = ep_box (GTK_ORIENTATION_VERTICAL, 0, (GtkWidget *const[]){ tabs, NULL });
  GtkWidget *all_tools
      = g_object_new (GTK_TYPE_BOX, "hexpand", TRUE, "halign", GTK_ALIGN_END, NULL);
  Host *self = ep_state_new (widget, sizeof *self, NULL);
  *self = (Host){ stage };
  ep_watch (stage->viewer, EP_CHANGE_SETUP, widget, refresh, self);
  for (gsize i = 0; i < N_PANELS; i++) {
    self->tabs[i] = ep_with_help (ep_styled (ep_action_toggle (_ (panels[i].title), NULL), "flat"),
                                  panels[i].title, panels[i].help);
    if (i > 0)
      gtk_toggle_button_set_group (GTK_TOGGLE_BUTTON (self->tabs[i]),
                                   GTK_TOGGLE_BUTTON (self->tabs[0]));
    gtk_box_append (GTK_BOX (tabs), self->tabs[i]);
    GtkWidget *tools = g_object_new (GTK_TYPE_BOX, "visible", FALSE, NULL);
    g_object_bind_property (self->tabs[i], "active", tools, "visible", G_BINDING_DEFAULT);
    gtk_box_append (GTK_BOX (all_tools), tools);
    GtkWidget *panel
        = ep_with_help (panels[i].create (stage, tools), panels[i].title, panels[i].help);
    g_object_bind_property (self->tabs[i], "active", panel, "visible", G_BINDING_SYNC_CREATE);
    gtk_box_append (GTK_BOX (widget), ep_tall (panel));
  }
  gtk_box_append (GTK_BOX (tabs), all_tools);
  return widget;
}
