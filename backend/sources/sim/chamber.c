#include "sources/sim/chamber.h"

#include "geometry/heap.h"

/* In the chamber's own axes, z runs from the apex to the valve and the scar faces +y. */
static const struct {
  gdouble radius_mm, half_length_mm, area_mm2, valve_rad;
  gdouble scar_x_mm, scar_z_mm, border_times, channel_x_mm;
  gdouble exit_ms, qrs_ms, focal_reference_ms, focal_cycle_ms;
} params = {
  .radius_mm = 30,
  .half_length_mm = 45,
  .area_mm2 = 15230,
  .valve_rad = 0.45, /* from the axis */
  .scar_x_mm = 19,   /* the half-axes of the scar, as seen from the front */
  .scar_z_mm = 20,
  .border_times = 1.3, /* the border zone is this much larger */
  .channel_x_mm = 5,   /* half its width */
  .exit_ms = 80,       /* from the middle of the channel to its end */
  .qrs_ms = 150,       /* in re-entry */
  .focal_reference_ms = 50,
  .focal_cycle_ms = 800,
};

/* Those axes in the patient's: the apex points down and to the left. */
static const EpVector axes[3] = { { -0.8, -0.6, 0 }, { 0, 0, 1 }, { -0.6, 0.8, 0 } };

const EpWallTissueInfo *
ep_wall_tissue_info (EpWallTissue tissue)
{
  static const EpWallTissueInfo tissues[] = {
    { "healthy", 0.8, 4, 12 },
    { "border", 0.5, 1, 6 },
    { "channel", 0.25, 0.3, 2 },
    { "scar", 0, 0, 0 },
  };
  return &tissues[tissue];
}

static EpVector
to_patient (EpVector own)
{
  return ep_vector_add (ep_vector_add (ep_vector_times (own.x, axes[0]), own.y, axes[1]), own.z,
                        axes[2]);
}

static EpVector
to_own (EpVector at_mm)
{
  return (EpVector){ ep_vector_dot (at_mm, axes[0]), ep_vector_dot (at_mm, axes[1]),
                     ep_vector_dot (at_mm, axes[2]) };
}

/* Joins two rings, of the nodes from @firsts[0] and from @firsts[1] to @firsts[2] - 1. */
static void
stitch (GArray *faces, const guint firsts[3])
{
  const guint n_upper = MAX (firsts[1] - firsts[0], 1);
  const guint n_lower = MAX (firsts[2] - firsts[1], 1);
  for (guint upper = n_upper == 1, lower = n_lower == 1; upper < n_upper || lower < n_lower;) {
    EpFace face = { { firsts[0] + upper % n_upper, firsts[1] + lower % n_lower } };
    const gboolean goes_below
        = upper == n_upper
          || (lower < n_lower && (2 * lower + 1) * n_upper < (2 * upper + 1) * n_lower);
    face.nodes[2] = goes_below ? firsts[1] + ++lower % n_lower : firsts[0] + ++upper % n_upper;
    g_array_append_val (faces, face);
  }
}

static void
build_wall (EpSimChamber *self, guint n_nodes)
{
  const gdouble spacing_mm = sqrt (params.area_mm2 / n_nodes);
  const guint n_rings
      = (guint) (G_PI * (params.radius_mm + params.half_length_mm) / 2 / spacing_mm * 1.04);
  g_autoptr (GArray) nodes_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  g_autoptr (GArray) faces = g_array_new (FALSE, FALSE, sizeof (EpFace));
  guint firsts[3] = { 0 };
  for (guint ring = 0; ring <= n_rings; ring++) {
    const gdouble down = G_PI * ring / n_rings;
    const gdouble radius_mm = params.radius_mm * sin (down);
    const guint n = ring % n_rings == 0
                        ? 1
                        : MAX ((guint) ceil (2 * G_PI * radius_mm / spacing_mm * 1.03), 3);
    for (guint i = 0; i < n; i++) {
      const EpVector at_mm = to_patient ((EpVector){ radius_mm * cos (2 * G_PI * i / n),
                                                     radius_mm * sin (2 * G_PI * i / n),
                                                     params.half_length_mm * cos (down) });
      g_array_append_val (nodes_mm, at_mm);
    }
    firsts[0] = firsts[1];
    firsts[1] = firsts[2];
    firsts[2] = nodes_mm->len;
    if (ring > 0)
      stitch (down <= params.valve_rad ? self->valve : faces, firsts);
  }
  self->shell = ep_shell_new ((const EpVector *) nodes_mm->data, nodes_mm->len, faces, self->valve);
}

static EpWallTissue
tissue_at (EpVector own)
{
  const gdouble size = hypot (own.x / params.scar_x_mm, own.z / params.scar_z_mm);
  return own.y < 0 || size > params.border_times ? EP_TISSUE_HEALTHY
         : size > 1                              ? EP_TISSUE_BORDER
         : fabs (own.x) < params.channel_x_mm    ? EP_TISSUE_CHANNEL
                                                 : EP_TISSUE_SCAR;
}

/* The time that the wave takes from one node to another. In re-entry the middle of the channel is
 * where a turn starts and ends, so it is not crossed. */
static gdouble
travel_ms (const EpSimChamber *self, guint from, guint to, gboolean reentry)
{
  const EpVector *nodes_mm = self->shell->mesh->nodes_mm;
  if (self->tissues[to] == EP_TISSUE_SCAR
      || (reentry && self->tissues[to] == EP_TISSUE_CHANNEL
          && (to_own (nodes_mm[from]).z < 0) != (to_own (nodes_mm[to]).z < 0)))
    return INFINITY;
  return ep_vector_distance (nodes_mm[from], nodes_mm[to])
         * (0.5 / ep_wall_tissue_info (self->tissues[from])->speed_m_s
            + 0.5 / ep_wall_tissue_info (self->tissues[to])->speed_m_s);
}

/* Steps reach two edges far, which gives the wave enough directions to stay round. */
static void
conduct (EpSimChamber *self, GArray *heap, gboolean reentry)
{
  const EpNodeLists *next = &self->shell->neighbours;
  for (EpHeapEntry first; ep_heap_pop (heap, &first);)
    for (guint i = next->first[first.item];
         first.key <= self->times_ms[first.item] && i < next->first[first.item + 1]; i++) {
      const guint middle = next->items[i];
      for (guint k = next->first[middle];
           self->tissues[middle] != EP_TISSUE_SCAR && k < next->first[middle + 1]; k++) {
        const guint node = next->items[k] == first.item ? middle : next->items[k];
        const gdouble time_ms = first.key + travel_ms (self, first.item, node, reentry);
        if (time_ms < self->times_ms[node]) {
          self->times_ms[node] = time_ms;
          ep_heap_push (heap, time_ms, node);
        }
      }
    }
}

/* How long a wave down the channel takes from its middle to @node; negative before the middle. */
static gdouble
past_middle_ms (const EpSimChamber *self, guint node)
{
  return -to_own (self->shell->mesh->nodes_mm[node]).z
         / ep_wall_tissue_info (EP_TISSUE_CHANNEL)->speed_m_s;
}

/* Returns the time of the reference. */
static gdouble
run_reentry (EpSimChamber *self, GArray *heap)
{
  const guint n_nodes = self->shell->mesh->n_nodes;
  for (guint node = 0; node < n_nodes; node++) {
    const gdouble time_ms = past_middle_ms (self, node);
    if (self->tissues[node] == EP_TISSUE_CHANNEL && time_ms > 0 && time_ms < params.exit_ms / 4)
      ep_heap_push (heap, self->times_ms[node] = time_ms, node);
  }
  conduct (self, heap, TRUE);
  gdouble sum_ms = 0;
  guint n = 0;
  for (guint node = 0; node < n_nodes; node++) {
    const gdouble time_ms = past_middle_ms (self, node);
    if (self->tissues[node] == EP_TISSUE_CHANNEL && time_ms <= 0 && time_ms > -params.exit_ms / 4
        && isfinite (self->times_ms[node])) {
      sum_ms += self->times_ms[node] - time_ms;
      n++;
    }
  }
  self->cycle_ms = 2 * round (sum_ms / MAX (n, 1) / 2);
  self->from_ms = -self->cycle_ms / 2;
  self->to_ms = self->cycle_ms / 2 - 1;
  self->qrs_start_ms = -params.qrs_ms / 2;
  self->qrs_end_ms = params.qrs_ms / 2;
  return params.exit_ms + params.qrs_ms / 2;
}

static gdouble
run_focus (EpSimChamber *self, GArray *heap)
{
  const guint focus
      = ep_shell_place (self->shell, to_patient ((EpVector){ 0, -params.radius_mm, 0 }), INFINITY)
            .node;
  ep_heap_push (heap, self->times_ms[focus] = 0, focus);
  conduct (self, heap, FALSE);
  self->cycle_ms = params.focal_cycle_ms;
  self->qrs_start_ms = self->qrs_end_ms = -params.focal_reference_ms;
  for (guint node = 0; node < self->shell->mesh->n_nodes; node++)
    if (self->tissues[node] == EP_TISSUE_HEALTHY && isfinite (self->times_ms[node]))
      self->qrs_end_ms = MAX (self->qrs_end_ms, self->times_ms[node] - params.focal_reference_ms);
  self->from_ms = -100;
  self->to_ms = 300;
  return params.focal_reference_ms;
}

EpSimChamber *
ep_sim_chamber_new (guint n_nodes, gboolean reentry)
{
  EpSimChamber *self = g_new0 (EpSimChamber, 1);
  self->valve = g_array_new (FALSE, FALSE, sizeof (EpFace));
  self->lesions_mm = g_array_new (FALSE, FALSE, sizeof (EpVector));
  build_wall (self, n_nodes);
  n_nodes = self->shell->mesh->n_nodes;
  self->tissues = g_new (guint8, n_nodes);
  self->times_ms = g_new (gdouble, n_nodes);
  for (guint node = 0; node < n_nodes; node++) {
    self->tissues[node] = (guint8) tissue_at (to_own (self->shell->mesh->nodes_mm[node]));
    self->times_ms[node] = INFINITY;
  }
  g_autoptr (GArray) heap = ep_heap_new ();
  const gdouble reference_ms = reentry ? run_reentry (self, heap) : run_focus (self, heap);
  for (guint node = 0; node < n_nodes; node++)
    self->times_ms[node] = isfinite (self->times_ms[node])
                               ? ep_wrap (self->times_ms[node] - reference_ms, self->cycle_ms)
                               : (gdouble) NAN;
  for (gint i = -2; i <= 2; i++) {
    const EpVector at_mm = to_patient (
        (EpVector){ 0.7 * params.channel_x_mm * i, params.radius_mm - 2, -params.scar_z_mm / 2 });
    g_array_append_val (self->lesions_mm, at_mm);
  }
  return self;
}

void
ep_sim_chamber_free (EpSimChamber *self)
{
  ep_shell_free (self->shell);
  g_array_unref (self->valve);
  g_array_unref (self->lesions_mm);
  g_free (self->tissues);
  g_free (self->times_ms);
  g_free (self);
}
