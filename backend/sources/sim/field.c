#include "sources/sim/field.h"

#define BIN_MS 0.25
#define RECOVERY_MS 16.0 /* the deviation of the downstroke's slope */

typedef struct {
  guint32 first;
  guint32 second;
  gfloat conductance;
} Link;

struct EpSimField {
  const EpTissue *tissue;
  GArray *links;
  gfloat *positions_mm; /* [axis][cell] */
  gfloat *lead;         /* the electrode's sensitivity to a current at each cell */
  gfloat *weights;      /* and to each cell's voltage */
};

static void
link_cell (EpSimField *self, gint x, gint y, gint z)
{
  const EpTissue *tissue = self->tissue;
  const EpCell *cell = ep_tissue_conducting (tissue, x, y, z);
  if (cell == NULL || !isfinite (cell->fire_ms))
    return;
  const EpCell *next[3];
  gdouble side_mm[3];
  for (gint axis = 0; axis < 3; axis++) {
    const gint dx = axis == 0, dy = axis == 1, dz = axis == 2;
    next[axis] = ep_tissue_conducting (tissue, x + dx, y + dy, z + dz);
    const EpCell *other
        = next[axis] ? next[axis] : ep_tissue_conducting (tissue, x - dx, y - dy, z - dz);
    side_mm[axis] = other != NULL ? ep_cell_distance_mm (cell, other) : 1;
  }
  for (gint axis = 0; axis < 3; axis++) {
    if (next[axis] == NULL)
      continue;
    const Link link = { (guint32) (cell - tissue->cells), (guint32) (next[axis] - tissue->cells),
                        (gfloat) (side_mm[(axis + 1) % 3] * side_mm[(axis + 2) % 3] / side_mm[axis]
                                  * MIN (cell->strength, next[axis]->strength)) };
    g_array_append_val (self->links, link);
  }
}

EpSimField *
ep_sim_field_new (const EpTissue *tissue)
{
  const gsize n = tissue->n_cells;
  EpSimField *self = g_new (EpSimField, 1);
  *self = (EpSimField){ tissue, g_array_new (FALSE, FALSE, sizeof (Link)), g_new (gfloat, 3 * n),
                        g_new (gfloat, n), g_new (gfloat, n) };
  for (gsize i = 0; i < 3 * n; i++)
    self->positions_mm[i] = (gfloat) tissue->cells[i % n].at_mm[i / n];
  for (gint z = 0; z < tissue->size[2]; z++)
    for (gint y = 0; y < tissue->size[1]; y++)
      for (gint x = 0; x < tissue->size[0]; x++)
        link_cell (self, x, y, z);
  return self;
}

void
ep_sim_field_free (EpSimField *self)
{
  g_array_unref (self->links);
  g_free (self->positions_mm);
  g_free (self->lead);
  g_free (self->weights);
  g_free (self);
}

static void
add_contact (EpSimField *self, const EpElectrode *electrode, gdouble side, gdouble height_mm)
{
  const gsize n = self->tissue->n_cells;
  const gfloat *at = self->positions_mm;
  gfloat *restrict lead = self->lead;
  const gfloat gain = (gfloat) (side * electrode->gain_mv);
  const gfloat standoff = (gfloat) (height_mm * height_mm);
  gfloat contact[3];
  for (gint axis = 0; axis < 3; axis++)
    contact[axis] = (gfloat) (electrode->at_mm[axis] + side * electrode->pole_mm[axis]);
  for (gsize i = 0; i < n; i++) {
    const gfloat dx = at[i] - contact[0];
    const gfloat dy = at[n + i] - contact[1];
    const gfloat dz = at[2 * n + i] - contact[2];
    lead[i] += gain / sqrtf (dx * dx + dy * dy + dz * dz + standoff);
  }
}

/* Three centred running means, which together are close to a Gaussian of @deviation_ms. */
static void
blur (gdouble *bins, gint n_bins, gdouble deviation_ms)
{
  const gint half = (gint) (deviation_ms / BIN_MS);
  g_autofree gdouble *sums = g_new0 (gdouble, (gsize) n_bins + 1);
  const gdouble share = 1.0 / (2 * half + 1);
  for (gint pass = 0; pass < 3; pass++) {
    for (gint i = 0; i < n_bins; i++)
      sums[i + 1] = sums[i] + bins[i];
    for (gint i = 0; i < n_bins; i++)
      bins[i] = (sums[MIN (i + half + 1, n_bins)] - sums[MAX (i - half, 0)]) * share;
  }
}

gdouble
ep_sim_field_record (EpSimField *self, const EpElectrode *electrode, EpWaves *waves, guint channel)
{
  const EpTissue *tissue = self->tissue;
  memset (self->lead, 0, tissue->n_cells * sizeof (gfloat));
  memset (self->weights, 0, tissue->n_cells * sizeof (gfloat));
  add_contact (self, electrode, 1, electrode->height_mm);
  /* The second contact never lies quite as flat, so no direction of travel is invisible. */
  if (electrode->pole_mm[0] != 0 || electrode->pole_mm[1] != 0 || electrode->pole_mm[2] != 0)
    add_contact (self, electrode, -1, 1.3 * electrode->height_mm);
  for (guint i = 0; i < self->links->len; i++) {
    const Link link = g_array_index (self->links, Link, i);
    const gfloat flow = link.conductance * (self->lead[link.second] - self->lead[link.first]);
    self->weights[link.first] += flow;
    self->weights[link.second] -= flow;
  }

  /* The signal is the weights of the cells that have fired, less those that have recovered. */
  const gint n_bins = (gint) (waves->n_samples * 1000.0 / waves->rate_hz / BIN_MS) + 2;
  const gint duration = (gint) (tissue->duration_ms / BIN_MS);
  g_autofree gdouble *fired = g_new0 (gdouble, 2 * (gsize) n_bins);
  gdouble *recovered = fired + n_bins;
  for (guint i = 0; i < tissue->n_cells; i++) {
    const gdouble bin = tissue->cells[i].fire_ms / BIN_MS;
    if (bin >= 0 && bin + duration + 1 < n_bins) {
      const gint whole = (gint) bin;
      fired[whole] += (gdouble) self->weights[i] * (whole + 1 - bin);
      fired[whole + 1] += (gdouble) self->weights[i] * (bin - whole);
    }
  }
  for (gint i = duration; i < n_bins; i++)
    recovered[i] = fired[i - duration];
  blur (fired, n_bins, tissue->upstroke_ms);
  blur (recovered, n_bins, RECOVERY_MS);
  gdouble level = 0;
  for (gint i = 0; i < n_bins; i++) {
    const gdouble change = fired[i] - recovered[i];
    fired[i] = level + change / 2;
    level += change;
  }
  for (gsize n = 0; n < waves->n_samples; n++)
    waves->values[n * waves->n_channels + channel]
        += (gfloat) fired[lround ((gdouble) n * 1000 / waves->rate_hz / BIN_MS)];
  return ep_tissue_nearest (tissue, electrode->at_mm)->fire_ms;
}
