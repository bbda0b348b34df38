#include "points/point-fields.h"

#include "dsp/order.h"
#include "points/crowding.h"
#include "points/placement.h"

/* Early meets late where the marks fill this many of the tenths of the cycle, and neighbours lie
 * this share of it apart, in at least this many pairs. */
#define REENTRY_TENTHS 9
#define REENTRY_APART 0.8
#define REENTRY_PAIRS 3

/* Without such a place, marks that span this share of the cycle may still be of a re-entry. */
#define DOUBTED_CYCLE_SHARE 0.7

/* A faster fit is no wave along the wall, but a collision, a breakthrough or the marks' scatter. */
#define FASTEST_M_S 3.0

struct EpPointFields {
  EpPointState state;
  EpShellPlace *places;
  guint8 *placed;         /* for each point, whether it is in the placement */
  EpPlacement *placement; /* made when it is first needed, as are the fields */
  EpVector *velocities;
  gdouble *at_points[EP_N_POINT_KINDS];
  gdouble *at_nodes[EP_N_POINT_KINDS];
};

EpPointFields *
ep_point_fields_new (const EpPointMap *map)
{
  const guint n_points = map->points->len;
  EpPointFields *self = g_new0 (EpPointFields, 1);
  ep_point_study_ref (map->study);
  self->places = g_new (EpShellPlace, n_points);
  self->placed = g_new0 (guint8, n_points);
  self->state = (EpPointState){ map, .places = self->places };
  for (guint i = 0; i < n_points; i++) {
    const EpVector at_mm = ep_point_map_at (map, i)->at_mm;
    self->places[i] = map->shell != NULL ? ep_shell_place (map->shell, at_mm, EP_MOST_OFF_SHELL_MM)
                                         : (EpShellPlace){ -1, 0, at_mm, NAN };
  }
  return self;
}

static void
forget_fields (EpPointFields *self)
{
  g_clear_pointer (&self->velocities, g_free);
  for (guint kind = 0; kind < EP_N_POINT_KINDS; kind++) {
    g_clear_pointer (&self->at_points[kind], g_free);
    g_clear_pointer (&self->at_nodes[kind], g_free);
  }
}

void
ep_point_fields_free (EpPointFields *self)
{
  forget_fields (self);
  g_clear_pointer (&self->placement, ep_placement_free);
  g_clear_pointer (&self->state.edits, ep_point_edits_unref);
  g_clear_pointer (&self->state.marks, g_array_unref);
  ep_point_study_unref (self->state.map->study);
  g_free (self->places);
  g_free (self->placed);
  g_free (self);
}

const EpPointState *
ep_point_fields_state (const EpPointFields *self)
{
  return &self->state;
}

static gpointer
copy_text (gconstpointer text, gpointer unused)
{
  return g_strdup (text);
}

GPtrArray *
ep_point_fields_warnings (const EpPointFields *self, const EpPointMarking *marking)
{
  const EpPointMap *map = self->state.map;
  GPtrArray *warnings = g_ptr_array_copy (map->warnings, copy_text, NULL);
  if (marking != NULL)
    g_ptr_array_extend (warnings, marking->warnings, copy_text, NULL);
  guint n_far = 0;
  for (guint i = 0; map->shell != NULL && i < map->points->len; i++)
    n_far += self->places[i].face < 0 && ep_position_is_valid (self->places[i].at_mm);
  if (n_far > 0)
    ep_points_warn (warnings,
                    "map \"%s\": points over %g mm from the shell are listed, but not mapped (%u)",
                    map->name, EP_MOST_OFF_SHELL_MM, n_far);
  if (marking != NULL && self->state.may_be_reentry)
    ep_points_warn (warnings,
                    "map \"%s\" may be of a re-entry: its marks span most of the cycle of %.0f ms. "
                    "Give that cycle, or 0 for none",
                    map->name, marking->rhythm.cycle_ms);
  if (self->state.n_stray_edits > 0)
    ep_points_warn (
        warnings, "map \"%s\": edits that were made for other points than these are not used (%u)",
        map->name, self->state.n_stray_edits);
  return warnings;
}

static EpPointMark *
mark_at (const EpPointFields *self, guint index)
{
  return &g_array_index (self->state.marks, EpPointMark, index);
}

/* NULL without a shell. */
static const EpPlacement *
placement_of (EpPointFields *self)
{
  const EpPointMap *map = self->state.map;
  if (self->placement != NULL || map->shell == NULL)
    return self->placement;
  g_autofree EpShellPlace *places = g_memdup2 (self->places, map->points->len * sizeof *places);
  for (guint i = 0; i < map->points->len; i++)
    places[i].face = self->placed[i] ? places[i].face : -1;
  return self->placement
         = ep_placement_new (map->shell, places, map->points->len, self->state.settings.reach_mm);
}

static void
leave_out (EpPointMark *mark, const char *reason)
{
  mark->status = EP_STATUS_EXCLUDED;
  mark->reason = reason;
  mark->values.lat_ms = NAN;
  mark->doubtful = FALSE;
}

static void
apply_edit (EpPointMark *mark, const EpPointEdit *edit)
{
  if (edit->dropped) {
    leave_out (mark, _ ("dropped by hand"));
  } else if (!isnan (edit->lat_ms)) {
    mark->status = EP_STATUS_MANUAL;
    mark->reason = NULL;
    mark->doubtful = FALSE;
    mark->values.lat_ms = mark->last_ms = edit->lat_ms;
    mark->first_ms = fmin (mark->first_ms, edit->lat_ms);
  }
}

static void
take_marks (EpPointFields *self, const EpPointMarking *marking)
{
  EpPointState *state = &self->state;
  const EpPointMap *map = state->map;
  g_clear_pointer (&state->marks, g_array_unref);
  state->marks = g_array_sized_new (FALSE, FALSE, sizeof (EpPointMark), map->points->len);
  g_autoptr (GHashTable) indices = g_hash_table_new (NULL, NULL); /* by id, from 1 */
  for (guint i = 0; i < map->points->len; i++) {
    const EpPoint *point = ep_point_map_at (map, i);
    EpPointMark mark = marking != NULL
                           ? marking->marks[i]
                           : ep_point_mark_blank (
                               EP_STATUS_GAP, _ ("its signals have not been read yet"),
                               &(EpPointSource){ NULL, { NULL }, NAN, NAN, NAN, point->stored });
    if (point->left_out && mark.status != EP_STATUS_LOW)
      leave_out (&mark, _ ("the study leaves it out"));
    g_array_append_val (state->marks, mark);
    g_hash_table_insert (indices, (gpointer) point->id, GUINT_TO_POINTER (i + 1));
  }
  state->n_stray_edits = 0;
  for (guint k = 0; k < state->edits->points->len; k++) {
    const EpPointEdit *edit = &g_array_index (state->edits->points, EpPointEdit, k);
    const guint number = GPOINTER_TO_UINT (g_hash_table_lookup (indices, edit->point));
    if (edit->map != map->name)
      continue;
    if (number > 0 && ep_point_edit_fits (edit, ep_point_map_at (map, number - 1)))
      apply_edit (mark_at (self, number - 1), edit);
    else
      state->n_stray_edits++;
  }
}

/* Forgets the placement if other points belong in it now. */
static void
choose_points (EpPointFields *self)
{
  gboolean changed
      = self->placement != NULL && self->placement->reach_mm != self->state.settings.reach_mm;
  for (guint i = 0; i < self->state.marks->len; i++) {
    const EpPointMark *mark = mark_at (self, i);
    const EpPointValues *stored = &mark->source.stored;
    const gboolean placed
        = mark->status == EP_STATUS_MANUAL
          || (mark->status != EP_STATUS_EXCLUDED
              && !isnan (fmax (fmax (mark->values.bipolar_mv, mark->values.lat_ms),
                               fmax (stored->bipolar_mv, stored->lat_ms))));
    changed = changed || placed != self->placed[i];
    self->placed[i] = placed ? 1 : 0;
  }
  if (changed)
    g_clear_pointer (&self->placement, ep_placement_free);
}

static gboolean
early_meets_late (const EpPlacement *placement, const gdouble *times_ms, gdouble cycle_ms)
{
  guint tenths = 0;
  guint n_pairs = 0;
  for (guint i = 0; i < placement->n_points; i++) {
    if (isnan (ep_placement_disagreement_ms (placement, times_ms, i, cycle_ms))
        && !isnan (times_ms[i]) && placement->neighbours[i].n > 0) {
      tenths |= 1U << (guint) (10 * (ep_wrap (times_ms[i], cycle_ms) / cycle_ms + 0.5)) % 10;
      for (guint k = 0; k < placement->neighbours[i].n; k++)
        n_pairs += times_ms[placement->neighbours[i].points[k]] - times_ms[i]
                   > REENTRY_APART * cycle_ms;
    }
  }
  return __builtin_popcount (tenths) >= REENTRY_TENTHS && n_pairs >= REENTRY_PAIRS;
}

static void
weigh_marks (EpPointFields *self, const EpPointRhythm *rhythm)
{
  EpPointState *state = &self->state;
  const EpPlacement *placement = placement_of (self);
  const gdouble *times_ms = ep_point_fields_at_points (self, EP_POINTS_ACTIVATION);
  if (placement == NULL)
    return;
  if (isnan (state->settings.cycle_ms) && rhythm->cycle_ms > 0
      && early_meets_late (placement, times_ms, rhythm->cycle_ms))
    state->cycle_ms = rhythm->cycle_ms;
  for (guint i = 0; i < state->marks->len; i++) {
    EpPointMark *mark = mark_at (self, i);
    if (mark->status != EP_STATUS_OK)
      continue;
    mark->disagreement_ms = ep_placement_disagreement_ms (placement, times_ms, i, state->cycle_ms);
    if (!isnan (mark->disagreement_ms)) {
      mark->doubtful = TRUE;
      mark->reason = _ ("it disagrees with its neighbours");
    }
  }
}

static gboolean
fills_cycle (const EpPointFields *self, gdouble cycle_ms)
{
  gdouble earliest_ms = NAN;
  gdouble latest_ms = NAN;
  for (guint i = 0; i < self->state.marks->len; i++)
    if (!mark_at (self, i)->doubtful) {
      earliest_ms = fmin (earliest_ms, mark_at (self, i)->values.lat_ms);
      latest_ms = fmax (latest_ms, mark_at (self, i)->values.lat_ms);
    }
  return latest_ms - earliest_ms >= DOUBTED_CYCLE_SHARE * cycle_ms;
}

void
ep_point_fields_update (EpPointFields *self, const EpPointMarking *marking,
                        const EpPointEdits *edits)
{
  EpPointState *state = &self->state;
  g_autoptr (EpPointEdits) old = state->edits;
  state->edits = ep_point_edits_ref (edits);
  state->settings = ep_point_edits_settings (edits, state->map);
  state->cycle_ms = state->settings.cycle_ms >= 1 ? state->settings.cycle_ms : 0;
  state->qrs_end_ms = isnan (state->settings.qrs_end_ms) && marking != NULL
                          ? marking->rhythm.qrs_end_ms
                          : state->settings.qrs_end_ms;
  forget_fields (self);
  take_marks (self, marking);
  choose_points (self);
  if (marking != NULL)
    weigh_marks (self, &marking->rhythm);
  state->may_be_reentry = marking != NULL && isnan (state->settings.cycle_ms)
                          && state->cycle_ms == 0 && fills_cycle (self, marking->rhythm.cycle_ms);
  /* In re-entry the tissue fires throughout the cycle, so nothing is late. */
  if (state->cycle_ms > 0 || (state->may_be_reentry && isnan (state->settings.qrs_end_ms)))
    state->qrs_end_ms = NAN;
}

/* The times of @kind, without those of doubtful points. */
static gdouble *
sure_times (EpPointFields *self, EpPointKind kind)
{
  const guint n_points = self->state.marks->len;
  gdouble *times_ms
      = g_memdup2 (ep_point_fields_at_points (self, kind), n_points * sizeof *times_ms);
  for (guint i = 0; kind == EP_POINTS_ACTIVATION && i < n_points; i++)
    times_ms[i] = mark_at (self, i)->doubtful ? (gdouble) NAN : times_ms[i];
  return times_ms;
}

static EpVector *
fit_velocities (EpPointFields *self, EpPointKind kind)
{
  g_autofree gdouble *times_ms = sure_times (self, kind);
  return placement_of (self) != NULL
             ? ep_placement_velocities (self->placement, times_ms, self->state.cycle_ms)
             : g_new0 (EpVector, self->state.marks->len);
}

const EpVector *
ep_point_fields_velocities (EpPointFields *self)
{
  if (self->velocities == NULL)
    self->velocities = fit_velocities (self, EP_POINTS_ACTIVATION);
  return self->velocities;
}

static gdouble
value_at_point (EpPointFields *self, EpPointKind kind, guint index)
{
  const EpPointMark *mark = mark_at (self, index);
  const EpShellPlace *place = &self->places[index];
  const gboolean sure = ep_status_is_mapped (mark->status) && isnan (mark->disagreement_ms);
  const gdouble last_ms = sure ? mark->last_ms : (gdouble) NAN;
  if (!self->placed[index])
    return NAN;
  switch (kind) {
  case EP_POINTS_BIPOLAR:
    return mark->values.bipolar_mv;
  case EP_POINTS_UNIPOLAR:
    return mark->values.unipolar_mv;
  case EP_POINTS_VELOCITY: {
    const gdouble speed = ep_vector_length (ep_point_fields_velocities (self)[index]);
    return speed > 0 && speed <= FASTEST_M_S ? speed : (gdouble) NAN;
  }
  case EP_POINTS_LATE:
    /* Alone among its neighbours or not, a late potential is what this map is read for. */
    return ep_status_is_mapped (mark->status) ? mark->last_ms - self->state.qrs_end_ms
                                              : (gdouble) NAN;
  case EP_POINTS_FRACTIONATION:
    return mark->n_deflections;
  case EP_POINTS_LATE_ACTIVATION:
    return last_ms;
  case EP_POINTS_CROWDING:
    return place->face >= 0 ? ep_point_fields_at_nodes (self, kind)[place->node] : (gdouble) NAN;
  case EP_POINTS_STORED_ACTIVATION:
    return mark->source.stored_outside ? (gdouble) NAN : mark->source.stored.lat_ms;
  case EP_POINTS_STORED_BIPOLAR:
    return mark->source.stored.bipolar_mv;
  case EP_POINTS_STORED_UNIPOLAR:
    return mark->source.stored.unipolar_mv;
  default:
    return mark->values.lat_ms;
  }
}

const gdouble *
ep_point_fields_at_points (EpPointFields *self, EpPointKind kind)
{
  if (self->at_points[kind] == NULL) {
    self->at_points[kind] = g_new (gdouble, self->state.marks->len + 1);
    for (guint i = 0; i < self->state.marks->len; i++)
      self->at_points[kind][i] = value_at_point (self, kind, i);
  }
  return self->at_points[kind];
}

EpScale
ep_point_fields_isochrones (EpPointFields *self)
{
  const gdouble *times_ms = ep_point_fields_at_points (self, EP_POINTS_LATE_ACTIVATION);
  gdouble low = NAN;
  gdouble high = NAN;
  for (guint i = 0; i < self->state.marks->len; i++)
    if (self->places[i].face >= 0 || self->state.map->shell == NULL) {
      low = fmin (low, times_ms[i]);
      high = fmax (high, times_ms[i]);
    }
  low = isnan (low) ? 0 : low;
  const gdouble cycle_ms = self->state.cycle_ms;
  high = cycle_ms > 0 ? low + cycle_ms : fmax (high, low + EP_N_ISOCHRONES);
  return (EpScale){ low, high, (high - low) / EP_N_ISOCHRONES, cycle_ms > 0 };
}

static gdouble *
make_field (EpPointFields *self, EpPointKind kind)
{
  if (kind == EP_POINTS_CROWDING) {
    const EpScale isochrones = ep_point_fields_isochrones (self);
    return ep_crowding_count (self->state.map->shell,
                              ep_point_fields_at_nodes (self, EP_POINTS_LATE_ACTIVATION),
                              &isochrones);
  }
  const gdouble *values = ep_point_fields_at_points (self, kind);
  if (kind != EP_POINTS_ACTIVATION && kind != EP_POINTS_LATE_ACTIVATION
      && kind != EP_POINTS_STORED_ACTIVATION)
    return ep_placement_blend (placement_of (self), values);
  g_autofree EpVector *own = kind != EP_POINTS_ACTIVATION ? fit_velocities (self, kind) : NULL;
  return ep_placement_blend_times (placement_of (self), values,
                                   own != NULL ? own : ep_point_fields_velocities (self),
                                   self->state.cycle_ms);
}

const gdouble *
ep_point_fields_at_nodes (EpPointFields *self, EpPointKind kind)
{
  const EpPointMap *map = self->state.map;
  G_STATIC_ASSERT (EP_POINTS_STORED_UNIPOLAR - EP_POINTS_STORED_ACTIVATION == EP_COLOUR_UNIPOLAR);
  if (kind >= EP_POINTS_STORED_ACTIVATION
      && map->colours[kind - EP_POINTS_STORED_ACTIVATION] != NULL)
    return map->colours[kind - EP_POINTS_STORED_ACTIVATION];
  if (self->at_nodes[kind] == NULL && map->shell != NULL)
    self->at_nodes[kind] = make_field (self, kind);
  return self->at_nodes[kind];
}
