#include "mapping/wave-sites.h"

#include "mapping/scale.h"
#include "mapping/verdict.h"
#include "waves/stretch.h"

static const struct {
  gdouble trail_cycles, path_pitches, collision_pitches, least_heading;
} params = {
  .trail_cycles = 3,      /* of a rotor's path are drawn behind it, */
  .path_pitches = 0.3,    /* in steps of at least this */
  .collision_pitches = 2, /* signs of collision keep this far apart */
  .least_heading = 0.3,   /* a direction that prevails less gets no arrow */
};

static void
add_rotor (EpSites *sites, const EpElectrodes *array, const EpRotor *rotor, gdouble from_sample,
           gdouble to_sample, EpVector at_mm)
{
  EpVector last_mm = ep_rotor_place (rotor, from_sample);
  for (guint i = 0; i < rotor->path->len; i++) {
    const EpRotorStep *step = &g_array_index (rotor->path, EpRotorStep, i);
    if (step->sample < from_sample || step->sample > to_sample
        || ep_vector_distance (last_mm, step->at_mm) < params.path_pitches * array->pitch_mm)
      continue;
    EpSegment piece;
    ep_vector_store (last_mm, piece.from_mm);
    ep_vector_store (step->at_mm, piece.to_mm);
    g_array_append_val (sites->paths, piece);
    last_mm = step->at_mm;
  }
  ep_sites_add_sign (sites, rotor->turns > 0 ? EP_SIGN_ANTICLOCKWISE : EP_SIGN_CLOCKWISE, at_mm, 0);
}

/* Returns how many turn at @sample. */
static guint
add_turning_rotors (EpSites *sites, const EpElectrodes *array, const EpMapRequest *request,
                    gdouble sample)
{
  const EpWaveSet *waves = request->waves;
  guint n = 0;
  for (guint i = 0; i < waves->rotors->len; i++) {
    const EpRotor *rotor = &g_array_index (waves->rotors, EpRotor, i);
    if ((gint) rotor->array != request->array
        || !ep_rotor_is_turning (rotor, sample, waves->per_ms))
      continue;
    add_rotor (sites, array, rotor, sample - params.trail_cycles * rotor->cycle_ms * waves->per_ms,
               sample, ep_rotor_place (rotor, sample));
    n++;
  }
  return n;
}

static void
add_collision (EpSites *sites, const EpElectrodes *array, guint electrode)
{
  for (guint i = 0; i < sites->signs->len; i++)
    if (ep_vector_distance (ep_vector_of (g_array_index (sites->signs, EpSign, i).position_mm),
                            array->points_mm[electrode])
        < params.collision_pitches * array->pitch_mm)
      return;
  ep_sites_add_sign (sites, EP_SIGN_COLLISION, array->points_mm[electrode], 0);
}

static void
add_start (EpSites *sites, const EpWave *wave)
{
  if (wave->origin != EP_WAVE_REENTRY)
    ep_sites_add_sign (sites, wave->origin == EP_WAVE_EDGE ? EP_SIGN_ENTRY : EP_SIGN_BREAKTHROUGH,
                       wave->at_mm, 0);
}

gdouble *
ep_wave_sites_sum_up (EpMap *map, EpSites *sites, const EpElectrodes *array,
                      const EpMapRequest *request)
{
  const EpWaveSet *waves = request->waves;
  const EpSpan stretch = ep_span_intersect (request->stretch, waves->span);
  g_autofree EpLocalFigures *figures
      = ep_stretch_measure (waves, array, (guint) request->array, stretch);
  gdouble *values = g_new (gdouble, array->n + 1);
  for (guint i = 0; i < array->n; i++) {
    const gdouble steadiness = ep_vector_length (figures[i].heading);
    values[i] = request->kind == EP_MAP_CYCLE           ? figures[i].cycle_ms
                : request->kind == EP_MAP_BLOCK         ? figures[i].block_percent
                : request->kind == EP_MAP_BREAKTHROUGHS ? figures[i].n_breakthroughs
                                                        : 100 * steadiness;
    if (request->kind == EP_MAP_DIRECTION && steadiness >= params.least_heading)
      ep_sites_add_arrow (sites, array, i, figures[i].heading);
  }
  for (guint i = 0; i < waves->rotors->len; i++) {
    const EpRotor *rotor = &g_array_index (waves->rotors, EpRotor, i);
    const gdouble from = MAX (rotor->from_sample, (gdouble) stretch.start);
    const gdouble to = MIN (rotor->to_sample, (gdouble) stretch.end);
    if ((gint) rotor->array == request->array && from < to)
      add_rotor (sites, array, rotor, from, to, ep_rotor_place (rotor, to));
  }
  map->verdict = ep_text_printf (_ ("Over %.1f s"),
                                 (gdouble) ep_span_length (stretch) / waves->per_ms / 1000);
  return values;
}

gdouble *
ep_wave_sites_frame (EpSites *sites, const EpElectrodes *array, const EpMapRequest *request)
{
  const EpWaveSet *waves = request->waves;
  const gdouble now = request->cursor_sample;
  const gdouble wake = EP_WAKE_MS * waves->per_ms;
  /* A little short of the scale's ends, where a contour lies. */
  const gdouble rest_ms = 0.9 * EP_REST_MS;
  add_turning_rotors (sites, array, request, now);
  for (guint i = 0; i < waves->waves->len; i++) {
    const EpWave *wave = ep_wave_set_wave (waves, i);
    if ((gint) wave->array == request->array && now >= wave->start_sample
        && now < wave->start_sample + wake / 2)
      add_start (sites, wave);
  }
  gdouble *values = g_new (gdouble, array->n + 1);
  for (guint i = 0; i < array->n; i++) {
    const EpActivation *one = ep_wave_set_nearest (waves, array->leads[i], now - wake / 2);
    values[i] = one != NULL
                    ? CLAMP ((now - one->sample) / waves->per_ms, -rest_ms, EP_WAKE_MS + rest_ms)
                    : (gdouble) NAN;
    values[i] = isnan (now) ? now : values[i];
    if (one != NULL && one->collides && now >= one->sample && now < one->sample + wake / 2)
      add_collision (sites, array, i);
  }
  return values;
}

void
ep_wave_sites_explain (EpMap *map, EpSites *sites, const EpElectrodes *array, const EpBeat *beat,
                       const EpMapRequest *request)
{
  const EpWaveSet *waves = request->waves;
  const gint index
      = waves != NULL ? ep_wave_set_wave_near (waves, (guint) request->array, beat->time.sample, 0)
                      : -1;
  const EpWave *wave = index >= 0 ? ep_wave_set_wave (waves, (guint) index) : NULL;
  if (wave == NULL || wave->start_sample != beat->time.sample)
    return;
  const guint n_rotors = add_turning_rotors (sites, array, request, wave->start_sample);
  add_start (sites, wave);
  for (guint i = 0; i < array->n; i++) {
    const EpActivation *one
        = ep_wave_set_nearest (waves, array->leads[i], beat->marks[array->leads[i]].sample);
    if (one != NULL && one->wave == index && one->collides)
      add_collision (sites, array, i);
  }
  map->verdict = wave->origin == EP_WAVE_EDGE           ? ep_verdict_entry (map, array, wave->at_mm)
                 : wave->origin == EP_WAVE_BREAKTHROUGH ? ep_text (_ ("Breakthrough"))
                 : !(beat->period_ms > 0)
                     ? ep_text (_ ("Re-entry"))
                     : ep_text_printf (n_rotors > 0 ? _ ("Rotor, one turn of %.0f ms")
                                                    : _ ("Re-entry, one turn of %.0f ms"),
                                       beat->period_ms);
}
