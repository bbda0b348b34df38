#include "render/overview-painter.h"

#include "beats/integrity.h"
#include "render/paint.h"

#define SAME_PLACE_MM 1e-3
#define NAMES_FROM_PX 30
#define FAULT_GROUND 0x5a1418

struct EpOverview {
  EpSignals *signals;
  EpSetup *setup;
  EpIntegrity *integrity;
  gfloat *usual_mv; /* for each lead, the range of its peers */
  guint n_columns;
  guint n_rows;
  gint *cells; /* [row][column]: a lead, or -1 */
};

typedef struct {
  gint lead;
  gdouble x;
  gdouble y; /* downwards */
} Spot;

static gint
by_x (gconstpointer first, gconstpointer second)
{
  const gdouble difference = ((const Spot *) first)->x - ((const Spot *) second)->x;
  return (difference > SAME_PLACE_MM) - (difference < -SAME_PLACE_MM);
}

static gint
by_y (gconstpointer first, gconstpointer second)
{
  const gdouble difference = ((const Spot *) first)->y - ((const Spot *) second)->y;
  return (difference > SAME_PLACE_MM) - (difference < -SAME_PLACE_MM);
}

/* A solid array is unrolled about its z axis. */
static GArray *
find_spots (const EpSetup *setup, gint index)
{
  GArray *spots = g_array_new (FALSE, FALSE, sizeof (Spot));
  const EpArray *array = index >= 0 ? ep_setup_array (setup, (guint) index) : NULL;
  const guint n_nodes = array != NULL ? array->leads->len : setup->leads->len;
  const EpShape shape = array != NULL ? array->layout->shape : EP_SHAPE_RING;
  gdouble middle_mm[2] = { 0 };
  for (guint i = 0; array != NULL && i < n_nodes; i++) {
    middle_mm[0] += ep_layout_node (array->layout, i)->x_mm / n_nodes;
    middle_mm[1] += ep_layout_node (array->layout, i)->y_mm / n_nodes;
  }
  for (guint i = 0; i < n_nodes; i++) {
    Spot spot = { array != NULL ? g_array_index (array->leads, gint, i) : (gint) i, i, i };
    const EpNode *node = shape != EP_SHAPE_RING ? ep_layout_node (array->layout, i) : NULL;
    if (node != NULL) {
      spot.x = shape == EP_SHAPE_FLAT
                   ? node->x_mm
                   : atan2 (node->y_mm - middle_mm[1], node->x_mm - middle_mm[0]);
      spot.y = shape == EP_SHAPE_FLAT ? -node->y_mm : -node->z_mm;
    }
    if (spot.lead >= 0)
      g_array_append_val (spots, spot);
  }
  return spots;
}

/* Sorts @spots, writes each one's rank among the distinct values to @ranks, by lead, and returns
 * how many such values there are. */
static guint
rank (GArray *spots, GCompareFunc compare, guint *ranks)
{
  g_array_sort (spots, compare);
  guint n_ranks = 0;
  for (guint i = 0; i < spots->len; i++) {
    const Spot *spot = &g_array_index (spots, Spot, i);
    n_ranks += i == 0 || compare (spot - 1, spot) != 0 ? 1 : 0;
    ranks[spot->lead] = n_ranks - 1;
  }
  return n_ranks;
}

/* A lattice keeps its rows and columns. Any other layout is cut into bands from the top down, each
 * in order from the left, so that no trace covers another. */
static void
arrange (EpOverview *self, GArray *spots)
{
  g_autofree guint *columns = g_new (guint, self->setup->leads->len);
  g_autofree guint *rows = g_new (guint, self->setup->leads->len);
  self->n_columns = MAX (rank (spots, by_x, columns), 1);
  self->n_rows = MAX (rank (spots, by_y, rows), 1);
  const guint64 n_places = (guint64) self->n_columns * self->n_rows;
  const gboolean lattice = n_places >= spots->len && n_places <= 2 * (guint64) spots->len;
  if (!lattice) {
    self->n_columns = (guint) ceil (sqrt (MAX (spots->len, 1)));
    self->n_rows = MAX ((spots->len + self->n_columns - 1) / self->n_columns, 1);
    for (guint first = 0; first < spots->len; first += self->n_columns)
      qsort (&g_array_index (spots, Spot, first), MIN (self->n_columns, spots->len - first),
             sizeof (Spot), by_x);
  }
  self->cells = g_new (gint, (gsize) self->n_columns * self->n_rows);
  for (guint i = 0; i < self->n_columns * self->n_rows; i++)
    self->cells[i] = -1;
  for (guint i = 0; i < spots->len; i++) {
    const gint lead = g_array_index (spots, Spot, i).lead;
    self->cells[lattice ? rows[lead] * self->n_columns + columns[lead] : i] = lead;
  }
}

EpOverview *
ep_overview_new (const EpSignals *signals, const EpStream *stream, const EpSetup *setup, gint array)
{
  EpOverview *self = g_new0 (EpOverview, 1);
  self->signals = ep_signals_ref (signals);
  self->setup = ep_setup_ref (setup);
  self->integrity = ep_integrity_check (signals, stream, setup);
  self->usual_mv = g_new (gfloat, signals->n_leads);
  g_autofree guint *peers = ep_setup_peers (setup);
  g_autofree gfloat *ranges_mv = g_new (gfloat, signals->n_leads);
  for (guint lead = 0; lead < signals->n_leads; lead++)
    ranges_mv[lead] = self->integrity[lead].range_mv;
  ep_peers_median (peers, ranges_mv, signals->n_leads, self->usual_mv);
  g_autoptr (GArray) spots = find_spots (setup, array);
  arrange (self, spots);
  return self;
}

void
ep_overview_free (EpOverview *self)
{
  ep_signals_unref (self->signals);
  ep_setup_unref (self->setup);
  g_free (self->integrity);
  g_free (self->usual_mv);
  g_free (self->cells);
  g_free (self);
}

EpText
ep_overview_summary (const EpOverview *self)
{
  guint counts[EP_FAULT_DECLARED + 1] = { 0 };
  guint n_shown = 0;
  for (guint i = 0; i < self->n_columns * self->n_rows; i++)
    if (self->cells[i] >= 0) {
      counts[self->integrity[self->cells[i]].fault]++;
      n_shown++;
    }
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text, _ ("%u of %u sound"), counts[EP_FAULT_NONE], n_shown);
  for (guint fault = EP_FAULT_FLAT; fault < G_N_ELEMENTS (counts); fault++)
    if (counts[fault] > 0)
      g_string_append_printf (text, ", %u %s", counts[fault], ep_fault_name ((EpFault) fault));
  return ep_text (text->str);
}

/* One bar from the least to the greatest value for each column of pixels. */
static void
paint_trace (cairo_t *cr, const EpOverview *self, guint lead, cairo_rectangle_t box)
{
  const gfloat *values = ep_signals_lead (self->signals, lead);
  const guint n_values = self->signals->n_samples;
  gfloat lowest = INFINITY;
  gfloat highest = -INFINITY;
  for (guint i = 0; i < n_values; i++) {
    lowest = values[i] < lowest ? values[i] : lowest;
    highest = values[i] > highest ? values[i] : highest;
  }
  /* A weak lead is drawn at its peers' scale, so that it looks weak. */
  const gdouble px_per_unit
      = box.height / (gdouble) fmaxf (fmaxf (highest - lowest, self->usual_mv[lead]), 1e-9f);
  const gdouble zero_px = box.y + box.height / 2 + (gdouble) (highest + lowest) / 2 * px_per_unit;
  const guint width = (guint) MAX (box.width, 1);
  for (guint x = 0; x < width; x++) {
    gfloat low = INFINITY;
    gfloat high = -INFINITY;
    for (guint i = (guint) ((guint64) x * n_values / width);
         i <= (guint64) (x + 1) * n_values / width && i < n_values; i++) {
      low = values[i] < low ? values[i] : low;
      high = values[i] > high ? values[i] : high;
    }
    if (high >= low)
      cairo_rectangle (cr, round (box.x) + x, floor (zero_px - (gdouble) high * px_per_unit), 1,
                       floor ((gdouble) (high - low) * px_per_unit) + 1);
  }
  cairo_fill (cr);
}

static void
paint_cell (cairo_t *cr, const EpOverview *self, guint lead, cairo_rectangle_t box)
{
  const EpTheme *theme = ep_theme (TRUE);
  const EpLead *own = ep_setup_lead (self->setup, lead);
  const EpFault fault = self->integrity[lead].fault;
  const gboolean off
      = own->use == EP_USE_EXCLUDED || (fault != EP_FAULT_NONE && own->use != EP_USE_FORCED);
  EpTextStyle text = { CLAMP (box.height / 3.4, 9, 15), .width_px = box.width };
  ep_paint_colour (cr, fault != EP_FAULT_NONE ? FAULT_GROUND : theme->grid,
                   fault != EP_FAULT_NONE ? 1 : 0.35);
  cairo_rectangle (cr, box.x, box.y, box.width, box.height);
  cairo_fill (cr);
  ep_paint_colour (cr, off ? theme->faint : theme->accent, 1);
  paint_trace (cr, self, lead, (cairo_rectangle_t){ box.x, box.y + 1, box.width, box.height - 3 });
  ep_paint_colour (cr, theme->ink, 1);
  if (box.height >= NAMES_FROM_PX || off)
    ep_paint_text (cr, box.x + 1, box.y, text, own->name);
  if (off) {
    cairo_set_line_width (cr, 1);
    ep_paint_line (cr, box.x, box.y + box.height, box.x + box.width, box.y);
    cairo_stroke (cr);
  }
  text.align_x = text.align_y = 1;
  text.bold = TRUE;
  if (fault != EP_FAULT_NONE)
    ep_paint_text (cr, box.x + box.width, box.y + box.height, text, ep_fault_name (fault));
}

void
ep_overview_paint (cairo_t *cr, const EpOverview *self, gdouble width_px, gdouble height_px)
{
  const gdouble across_px = width_px / self->n_columns;
  const gdouble down_px = height_px / self->n_rows;
  for (guint row = 0; row < self->n_rows; row++)
    for (guint column = 0; column < self->n_columns; column++) {
      const gint lead = self->cells[row * self->n_columns + column];
      if (lead >= 0)
        paint_cell (cr, self, (guint) lead,
                    (cairo_rectangle_t){ round (column * across_px), round (row * down_px),
                                         floor (across_px) - 1, floor (down_px) - 1 });
    }
}

gint
ep_overview_lead_at (const EpOverview *self, gdouble x_share, gdouble y_share)
{
  if (!(x_share >= 0 && x_share < 1 && y_share >= 0 && y_share < 1))
    return -1;
  return self->cells[(guint) (y_share * self->n_rows) * self->n_columns
                     + (guint) (x_share * self->n_columns)];
}
