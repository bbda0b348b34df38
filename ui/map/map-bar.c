/* The controls over the maps: what is mapped, how, and for which beat. */
#include "laplacian/leads.h"
#include "ui/kit/form.h"
#include "ui/map/map-pane.h"

#define MAX_SCALE 1e6
#define LIST_PX 620

#define NEARFIELD_FROM_HZ 100000

typedef struct {
  EpViewState *view;
  GtkWidget *pane;
  GtkWidget *bar;

  GtkWidget *options;
  GtkWidget *arrays;
  GtkWidget *polar;
  GtkWidget *views;
  GtkWidget *side_fields[EP_N_SIDES];
  EpText sides[EP_N_SIDES];
  GtkWidget *mapping; /* the controls that need something to map */
  GtkWidget *layout;
  GtkWidget *survey;
  GtkWidget *nearfield;
  GtkWidget *beat;
  GtkWidget *review;
  EpMapOptions shown; /* the copy that the forms change */
  gint array;         /* after the set-up's arrays come all of them at once */
  gboolean comparing;
} Bar;

static void
show_beat (gpointer data)
{
  const Bar *self = data;
  gtk_widget_set_visible (self->review, ep_view_is_study (self->view)
                                            && ep_view_time (self->view)->motion != EP_MOTION_LIVE);
  const EpBeat *beat = ep_view_beat (self->view);
  const gint index
      = beat != NULL ? ep_beats_nearest (ep_view_workspace (self->view)->beats, beat->time.sample)
                     : -1;
  if (beat != NULL && beat->is_wave)
    ep_set_printf (self->beat, _ ("Wave, %.2f s"),
                   beat->time.sample / ep_view_rate_hz (self->view));
  else if (index < 0)
    ep_set_text (self->beat, beat != NULL ? _ ("One beat") : _ ("No beat"));
  else if (!isnan (ep_view_map_options (self->view)->shape_sample))
    ep_set_printf (self->beat, _ ("Beat %d, one shape"), index + 1);
  else
    ep_set_printf (self->beat, _ ("Beat %d"), index + 1);
}

/* A flat array has sides to name, and a solid has standard views. */
static void
refresh_bearings (Bar *self)
{
  const EpSetup *setup = ep_view_setup (self->view);
  const guint index = (guint) self->shown.request.array;
  const EpArray *array = index < setup->arrays->len ? ep_setup_array (setup, index) : NULL;
  const EpShape shape = array != NULL ? array->layout->shape : EP_SHAPE_RING;
  gtk_widget_set_visible (self->views,
                          shape == EP_SHAPE_NEEDLES
                              || (shape == EP_SHAPE_SURFACE && !self->shown.request.polar));
  for (guint side = 0; side < EP_N_SIDES; side++) {
    self->sides[side] = ep_text (array != NULL ? array->sides[side] : NULL);
    gtk_widget_set_visible (self->side_fields[side], shape == EP_SHAPE_FLAT);
  }
}

static void
name_side (const Bar *self, guint side)
{
  g_autoptr (EpSetup) setup = ep_setup_copy (ep_view_setup (self->view));
  if ((guint) self->shown.request.array >= setup->arrays->len)
    return;
  EpArray *array = &g_array_index (setup->arrays, EpArray, self->shown.request.array);
  g_autofree char *change = ep_form_describe_change (self->options);
  array->sides[side] = self->sides[side];
  ep_document_set_setup (ep_view_document (self->view), setup, "%s: %s", array->name, change);
}

static void
on_view (GtkWidget *button, const Bar *self)
{
  guint view = 0;
  while ((button = gtk_widget_get_prev_sibling (button)) != NULL)
    view++;
  ep_map_view_turn_to (ep_map_pane_view (self->pane), view);
}

static GtkWidget *
new_view_buttons (Bar *self)
{
  const char *const names[EP_N_VIEWS]
      = { _ ("Front"), _ ("Back"), _ ("Left"), _ ("Right"), _ ("Top"), _ ("Bottom") };
  GtkWidget *grid = g_object_new (GTK_TYPE_GRID, "column-homogeneous", TRUE, "row-spacing", 4,
                                  "column-spacing", 4, NULL);
  for (gint view = 0; view < EP_N_VIEWS; view++) {
    GtkWidget *button = gtk_button_new_with_label (names[view]);
    g_signal_connect (button, "clicked", G_CALLBACK (on_view), self);
    gtk_grid_attach (GTK_GRID (grid), button, view / 2, view % 2, 1, 1);
  }
  return grid;
}

static void
refresh (gpointer data)
{
  Bar *self = data;
  const EpViewState *view = self->view;
  const EpWorkspace *workspace = ep_view_workspace (self->view);
  const GArray *arrays = workspace->setup->arrays;
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  gboolean solid = FALSE;
  for (guint i = 0; i < arrays->len; i++) {
    g_ptr_array_add (names, (gpointer) ep_setup_array (workspace->setup, i)->name);
    solid = solid || ep_setup_array (workspace->setup, i)->layout->shape == EP_SHAPE_SURFACE;
  }
  g_ptr_array_add (names, _ ("All at once"));
  self->shown = *ep_view_map_options (view);
  self->array = ep_view_map_options (view)->all_arrays ? (gint) arrays->len
                                                       : ep_view_map_options (view)->request.array;
  self->comparing = !isnan (ep_view_map_options (view)->other_sample);
  gtk_widget_set_visible (self->arrays, arrays->len > 1);
  gtk_widget_set_visible (self->polar, solid);
  gtk_widget_set_visible (self->mapping, ep_has_map (workspace));
  g_autoptr (GArray) sensors = ep_setup_ring_sensors (ep_view_setup (self->view));
  const EpStream *stream = workspace->recording->stream;
  /* With nothing to map, the button is for what such a rig is most likely meant for. */
  const GtkWidget *offered = ep_has_map (workspace) ? NULL
                             : sensors->len > 0     ? self->survey
                             : stream->n_channels >= 4 && stream->rate_hz >= NEARFIELD_FROM_HZ
                                 ? self->nearfield
                                 : self->layout;
  gtk_widget_set_visible (self->layout, offered == self->layout && !ep_view_is_study (view));
  gtk_widget_set_visible (self->survey, offered == self->survey);
  gtk_widget_set_visible (self->nearfield, offered == self->nearfield);
  refresh_bearings (self);
  ep_form_set_choices (self->options, self->arrays, names);
  ep_form_refresh (self->bar);
}

static void
on_kind (gpointer data)
{
  Bar *self = data;
  self->shown.request.step = self->shown.request.low = self->shown.request.high = NAN;
  ep_view_set_map_options (self->view, &self->shown);
}

static void
on_options (gpointer data)
{
  Bar *self = data;
  EpViewState *view = self->view;
  const gconstpointer changed = ep_form_changed (self->options);
  for (guint side = 0; side < EP_N_SIDES; side++)
    if (changed == &self->sides[side]) {
      name_side (self, side);
      return;
    }
  if (changed == &self->array) {
    self->shown.all_arrays = self->array == (gint) ep_view_setup (view)->arrays->len;
    self->shown.request.array = self->shown.all_arrays ? 0 : self->array;
  }
  if (changed == &self->comparing)
    self->shown.other_sample = self->comparing && ep_view_beat (view) != NULL
                                   ? ep_view_beat (view)->time.sample
                                   : (gdouble) NAN;
  ep_view_set_map_options (view, &self->shown);
}

static void
reset_view (gpointer data)
{
  ep_map_pane_reset_cameras (((Bar *) data)->pane);
}

static void
fill_options (Bar *self)
{
  GtkWidget *form = self->options;
  self->arrays = ep_form_choice (form, _ ("_Array"), &self->array, NULL);
  ep_form_optional (form, _ ("_Spacing of the bands"), &self->shown.request.step, 0.001, MAX_SCALE,
                    _ ("Automatic"));
  ep_form_optional (form, _ ("Scale _from"), &self->shown.request.low, -MAX_SCALE, MAX_SCALE,
                    _ ("Automatic"));
  ep_form_optional (form, _ ("S_cale to"), &self->shown.request.high, -MAX_SCALE, MAX_SCALE,
                    _ ("Automatic"));
  self->polar = ep_form_switch (form, _ ("Flat _polar view"), &self->shown.request.polar);
  const char *const modes[]
      = { _ ("Automatic"), _ ("Every activation"), _ ("One for each beat"), NULL };
  ep_form_choice (form, _ ("_Marks"), (gint *) &self->shown.wave_mode, modes);
  ep_form_switch (form, _ ("Average _like beats"), &self->shown.averaged);
  ep_form_switch (form, _ ("_Hold this beat and compare"), &self->comparing);
  const char *const labels[EP_N_SIDES]
      = { _ ("Name of the right side"), _ ("Name of the top side"), _ ("Name of the left side"),
          _ ("Name of the bottom side") };
  for (guint side = 0; side < EP_N_SIDES; side++)
    self->side_fields[side] = ep_form_word (form, labels[side], &self->sides[side]);
  self->views = ep_form_add (form, _ ("See it from"), new_view_buttons (self));
  ep_form_add (form, _ ("View"), ep_button (_ ("_Turn and zoom back"), reset_view, self));
}

/* A drop-down list scrolls at 400 pixels, which would hide the last kinds of map. */
static void
lengthen_list (GtkWidget *widget)
{
  if (GTK_IS_SCROLLED_WINDOW (widget))
    gtk_scrolled_window_set_max_content_height (GTK_SCROLLED_WINDOW (widget), LIST_PX);
  for (GtkWidget *child = gtk_widget_get_first_child (widget); child != NULL;
       child = gtk_widget_get_next_sibling (child))
    lengthen_list (child);
}

GtkWidget *
ep_map_bar_new (EpViewState *view, GtkWidget *pane)
{
  GtkWidget *ui = ep_ui_load ("map/map-bar");
  Bar *self = ep_widget_data_new (ui, sizeof *self, NULL);
  *self = (Bar){ view,
                 pane,
                 ep_ui_put (ui, "bar", ep_form_new_bar (on_kind, self)),
                 .options = ep_ui_put (ui, "options", ep_form_new (on_options, self)),
                 EP_CHILD (ui, mapping),
                 EP_CHILD (ui, layout),
                 EP_CHILD (ui, survey),
                 EP_CHILD (ui, nearfield),
                 EP_CHILD (ui, beat),
                 EP_CHILD (ui, review) };
  const char *kinds[EP_N_MAP_KINDS] = { NULL };
  for (guint kind = 0; kind < EP_MAP_DIFFERENCE; kind++)
    kinds[kind] = ep_map_kind_info ((EpMapKind) kind)->title;
  lengthen_list (
      ep_form_choice (self->bar, _ ("Kind of map"), (gint *) &self->shown.request.kind, kinds));
  fill_options (self);
  ep_watch (view, EP_CHANGE_OPTIONS | EP_CHANGE_EDITS | EP_CHANGE_SETUP, ui, refresh, self);
  ep_watch (view, EP_CHANGE_MAPS | EP_CHANGE_BEATS | EP_CHANGE_POSITION | EP_CHANGE_OPTIONS, ui,
            show_beat, self);
  return ui;
}
