#include "mapping/scale.h"

#include "dsp/order.h"

#define USUAL_BANDS 14

static EpScale
natural_scale (const EpSites *sites, const EpMapRequest *request, const EpRules *rules,
               gboolean bipolar)
{
  g_autofree gfloat *values = g_new (gfloat, sites->sites->len + 1);
  guint n = 0;
  for (guint i = 0; i < sites->sites->len; i++)
    if (isfinite (ep_sites_at (sites, i)->value))
      values[n++] = (gfloat) ep_sites_at (sites, i)->value;
  const EpMapKind kind = request->kind;
  const gdouble step = request->step;
  const EpRange range = n > 0 ? ep_range (values, n) : (EpRange){ 0, 1 };
  const gdouble reach = MAX (MAX (range.high, -range.low), 1e-3F);
  if (kind == EP_MAP_PHASE)
    return (EpScale){ 0, 360, 30, TRUE };
  if (kind == EP_MAP_PROPAGATION && request->waves != NULL)
    return (EpScale){ -EP_REST_MS, EP_WAKE_MS + EP_REST_MS, EP_WAKE_MS / 8, TRUE };
  if (kind == EP_MAP_PROPAGATION)
    return (EpScale){ -EP_WAKE_MS / 8, EP_WAKE_MS, EP_WAKE_MS / 8, FALSE };
  if (ep_map_kind_info (kind)->ramp == EP_RAMP_SIGNED)
    return ep_scale_fit (-reach, reach, step, 16);
  if (kind == EP_MAP_VELOCITY)
    return ep_scale_fit (0, ep_quantile (values, n, 0.9), step, USUAL_BANDS);
  if (kind == EP_MAP_BLOCK || kind == EP_MAP_DIRECTION)
    return ep_scale_fit (0, 100, step, 10);
  if (kind == EP_MAP_BREAKTHROUGHS)
    return ep_scale_fit (0, MAX (range.high + 1, 4), step > 0 || range.high > 12 ? step : 1, 12);
  if (kind == EP_MAP_CYCLE)
    return ep_scale_fit (range.low - 5, ep_quantile (values, n, 0.95) + 5, step, 12);
  if (kind == EP_MAP_FREQUENCY)
    return ep_scale_fit (range.low - 0.5F, range.high + 0.5F, step, 12);
  /* The first band is scar and the last is normal. */
  if (kind == EP_MAP_VOLTAGE && rules->normal_mv > rules->scar_mv && !(step > 0) && bipolar) {
    const gdouble band = (rules->normal_mv - rules->scar_mv) / 4;
    return (EpScale){ rules->scar_mv - band, rules->normal_mv + band, band, FALSE };
  }
  if (kind == EP_MAP_ACTIVATION && sites->period_ms > 0) {
    const EpScale round
        = ep_scale_fit (range.low, (gdouble) range.low + sites->period_ms, step, 20);
    return (EpScale){ round.low, round.low + sites->period_ms, round.step, TRUE };
  }
  /* Isochrones are drawn every 5 or 10 ms wherever that gives a readable number of them. */
  const gdouble width = range.high - range.low;
  const gboolean usual = kind != EP_MAP_VOLTAGE && !(step > 0) && width >= 22 && width < 240;
  return ep_scale_fit (range.low, range.high, usual ? (width < 80 ? 5 : 10) : step, USUAL_BANDS);
}

EpScale
ep_scale_choose (const EpSites *sites, const EpMapRequest *request, const EpRules *rules,
                 gboolean bipolar)
{
  const EpScale natural = natural_scale (sites, request, rules, bipolar);
  const gdouble low = isnan (request->low) ? natural.low : request->low;
  const gdouble high = isnan (request->high) ? natural.high : request->high;
  if (natural.cyclic)
    return (EpScale){ low, natural.high + (low - natural.low), natural.step, TRUE };
  if (!(low < high) || (isnan (request->low) && isnan (request->high)))
    return natural;
  const gdouble step = ep_scale_fit (low, high, request->step, USUAL_BANDS).step;
  return (EpScale){ low, low + step * ceil ((high - low) / step - 1e-9), step, FALSE };
}

void
ep_map_scale_signed (EpMap *map, gdouble largest)
{
  map->ramp = EP_RAMP_SIGNED;
  map->scale = ep_scale_fit (-largest, largest, NAN, 20);
}
