#include "dsp/filter.h"
#include "ui/model/gain.h"
#include "ui/setup/channels.h"

const char *const ep_kind_titles[]
    = { N_ ("Unipolar"), N_ ("Bipolar"), N_ ("ECG"),       N_ ("Pressure"),
        N_ ("Stimulus"), N_ ("Other"),   N_ ("Laplacian"), NULL };
const char *const ep_method_titles[]
    = { N_ ("Automatic"), N_ ("Downslope"), N_ ("Slope"), N_ ("Peak"), NULL };
const char *const ep_use_titles[] = { N_ ("Unless faulty"), N_ ("Never"), N_ ("Always"), NULL };

typedef enum {
  NUMBER,
  NAME,
  KIND,
  GROUP,
  AGAINST,
  BAND,
  NOTCH,
  GAIN,
  METHOD,
  USE,
  N_COLUMNS
} Column;

typedef struct {
  EpViewState *view;
  GtkStringList *rows; /* each lead's number */
  GHashTable *cells;   /* the GtkListItems that are bound, to their columns */
} Table;

static void
clear_table (gpointer data)
{
  g_hash_table_unref (((Table *) data)->cells);
}

static char *
against_text (const EpSetup *setup, guint index)
{
  const EpLead *lead = ep_setup_lead (setup, index);
  if (index >= setup->n_channels)
    return g_strdup (_ ("derived"));
  if (lead->against == EP_AGAINST_PARTNER || lead->against == EP_AGAINST_CHANNEL)
    return g_strdup_printf ("− %s", ep_setup_lead (setup, (guint) lead->partner)->name);
  return g_strdup (lead->against == EP_AGAINST_AVERAGE  ? _ ("average")
                   : lead->against == EP_AGAINST_WILSON ? _ ("Wilson")
                                                        : "");
}

static char *
cell_text (const EpViewState *view, guint index, Column column)
{
  const EpSetup *setup = ep_view_setup (view);
  const EpLead *lead = ep_setup_lead (setup, index);
  const EpFilter filter = ep_filter_fit (lead->filter, ep_view_rate_hz (view));
  switch (column) {
  case NUMBER:
    return g_strdup_printf ("%u", index + 1);
  case NAME:
    return g_strdup (lead->name);
  case KIND:
    return g_strdup (_ (ep_kind_titles[ep_lead_kind (lead)]));
  case GROUP:
    return g_strdup (ep_text_or_empty (lead->group));
  case AGAINST:
    return against_text (setup, index);
  case BAND:
    return filter.lowpass_hz > 0
               ? g_strdup_printf ("%.4g–%.6g", filter.highpass_hz, filter.lowpass_hz)
           : filter.highpass_hz > 0 ? g_strdup_printf (_ ("over %.4g"), filter.highpass_hz)
                                    : g_strdup (_ ("all"));
  case NOTCH:
    return filter.notch_hz > 0 ? g_strdup_printf ("%g", filter.notch_hz) : g_strdup ("");
  case GAIN:
    return isnan (ep_gain_get (view, index)) ? g_strdup (_ ("auto"))
                                             : g_strdup_printf ("%.3g", ep_gain_get (view, index));
  case METHOD:
    return g_strdup (ep_kind_is_electrogram (lead->kind)
                         ? _ (ep_method_titles[ep_setup_method (setup, index)])
                         : "");
  default:
    return g_strdup (ep_kind_is_electrogram (lead->kind) ? _ (ep_use_titles[lead->use]) : "");
  }
}

static void
show_cell (gpointer item, gpointer column, gpointer data)
{
  const Table *self = data;
  const guint index = gtk_list_item_get_position (item);
  if (ep_view_workspace (self->view) == NULL || index >= ep_view_setup (self->view)->leads->len)
    return;
  g_autofree char *text = cell_text (self->view, index, GPOINTER_TO_INT (column));
  ep_set_text (gtk_list_item_get_child (item), text);
}

static void
setup_cell (GtkListItemFactory *factory, GtkListItem *item)
{
  GtkWidget *label = ep_short_label ("", NULL);
  g_object_set (label, "width-chars", 3, "max-width-chars", 12, NULL);
  gtk_list_item_set_child (item, label);
}

static void
bind_cell (GObject *factory, GtkListItem *item, Table *self)
{
  gpointer column = g_object_get_data (factory, "ep-column");
  g_hash_table_insert (self->cells, item, column);
  show_cell (item, column, self);
}

static void
unbind_cell (GObject *factory, GtkListItem *item, Table *self)
{
  g_hash_table_remove (self->cells, item);
}

static void
refresh (gpointer data)
{
  Table *self = data;
  const guint n_leads = ep_view_setup (self->view)->leads->len;
  const guint n_rows = g_list_model_get_n_items (G_LIST_MODEL (self->rows));
  g_autofree const char **more = g_new0 (const char *, n_leads + 1);
  for (guint i = n_rows; i < n_leads; i++)
    more[i - n_rows] = "";
  if (n_rows != n_leads)
    gtk_string_list_splice (self->rows, MIN (n_rows, n_leads), n_rows - MIN (n_rows, n_leads),
                            more);
  g_hash_table_foreach (self->cells, show_cell, self);
}

GtkWidget *
ep_channel_table_new (EpViewState *view, GtkSelectionModel **selection)
{
  static const char *const titles[N_COLUMNS]
      = { "#",          N_ ("Name"), N_ ("Kind"),   N_ ("Group"), N_ ("Against"), N_ ("Band (Hz)"),
          N_ ("Notch"), N_ ("Gain"), N_ ("Method"), N_ ("Mapped") };
  GtkStringList *rows = gtk_string_list_new (NULL);
  *selection = GTK_SELECTION_MODEL (gtk_multi_selection_new (G_LIST_MODEL (rows)));
  GtkWidget *table
      = ep_styled (ep_named (gtk_column_view_new (*selection), _ ("Channel table")), "data-table");
  Table *self = ep_widget_data_new (table, sizeof *self, clear_table);
  *self = (Table){ view, rows, g_hash_table_new (NULL, NULL) };
  gtk_column_view_set_reorderable (GTK_COLUMN_VIEW (table), FALSE);
  for (gint i = 0; i < N_COLUMNS; i++) {
    GtkListItemFactory *factory = gtk_signal_list_item_factory_new ();
    g_object_set_data (G_OBJECT (factory), "ep-column", GINT_TO_POINTER (i));
    g_signal_connect (factory, "setup", G_CALLBACK (setup_cell), NULL);
    g_signal_connect (factory, "bind", G_CALLBACK (bind_cell), self);
    g_signal_connect (factory, "unbind", G_CALLBACK (unbind_cell), self);
    g_autoptr (GtkColumnViewColumn) column = gtk_column_view_column_new (_ (titles[i]), factory);
    gtk_column_view_column_set_expand (column, i != NUMBER);
    gtk_column_view_append_column (GTK_COLUMN_VIEW (table), column);
  }
  refresh (self);
  ep_watch (view, EP_CHANGE_LANES | EP_CHANGE_EVENTS, table, refresh, self);
  return g_object_new (GTK_TYPE_SCROLLED_WINDOW, "child", table, "hexpand", TRUE, "has-frame", TRUE,
                       NULL);
}
