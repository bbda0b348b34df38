/* Maps, their scales and their colours. */
#include "mapping/map.h"

#include "dsp/order.h"

#define MAX_BANDS 64

const char *const ep_palette_names[] = { "clinical", "safe", NULL };

EpMap *
ep_map_new (void)
{
  EpMap *map = g_atomic_rc_box_new (EpMap);
  *map = (EpMap){ .title = ep_text (""),
                  .unit = ep_text (""),
                  .verdict = ep_text (""),
                  .zero = ep_text (""),
                  .scale = { 0, 1, 1, FALSE },
                  .vertices = g_array_new (FALSE, TRUE, sizeof (EpVertex)),
                  .sites = g_array_new (FALSE, TRUE, sizeof (EpSite)),
                  .earliest = -1,
                  .to_scale = TRUE,
                  .arrows = g_array_new (FALSE, TRUE, sizeof (EpSegment)),
                  .blocks = g_array_new (FALSE, TRUE, sizeof (EpSegment)),
                  .signs = g_array_new (FALSE, TRUE, sizeof (EpSign)),
                  .paths = g_array_new (FALSE, TRUE, sizeof (EpSegment)),
                  .guides = g_array_new (FALSE, TRUE, sizeof (EpGuide)),
                  .borders = g_array_new (FALSE, TRUE, sizeof (EpSegment)),
                  .border_name = ep_text ("") };
  return map;
}

EpMap *
ep_map_ref (const EpMap *map)
{
  return g_atomic_rc_box_acquire ((EpMap *) map);
}

static void
clear_map (gpointer data)
{
  EpMap *map = data;
  g_array_unref (map->vertices);
  g_array_unref (map->sites);
  g_array_unref (map->arrows);
  g_array_unref (map->blocks);
  g_array_unref (map->signs);
  g_array_unref (map->paths);
  g_array_unref (map->guides);
  g_array_unref (map->borders);
}

void
ep_map_unref (EpMap *map)
{
  g_atomic_rc_box_release_full (map, clear_map);
}

guint
ep_scale_n_bands (const EpScale *scale)
{
  const gdouble n_bands = ceil ((scale->high - scale->low) / scale->step - 1e-6);
  return n_bands >= 1 ? (guint) MIN (n_bands, MAX_BANDS) : 1;
}

guint
ep_scale_band (const EpScale *scale, gdouble value)
{
  const gdouble period = scale->high - scale->low;
  gdouble above = value - scale->low;
  if (scale->cyclic)
    above -= period * floor (above / period);
  const gdouble band = floor (above / scale->step);
  return band >= 0 ? (guint) MIN (band, ep_scale_n_bands (scale) - 1) : 0;
}

EpScale
ep_scale_fit (gdouble low, gdouble high, gdouble step, guint n_bands)
{
  if (!(low <= high) || !isfinite (high - low))
    low = high = 0;
  if (!(step > 0))
    step = ep_round_step ((high - low) / n_bands);
  step *= MAX (ceil ((high - low) / step / (MAX_BANDS - 2)), 1);
  const gdouble first = floor (low / step + 1e-9) * step;
  return (EpScale){ first, MAX (ceil (high / step - 1e-9) * step, first + step), step, FALSE };
}

/* @stops are colours as 0xRRGGBB, evenly spaced. */
static void
blend (const guint32 *stops, guint n_stops, gdouble share, gfloat rgb[3])
{
  const gdouble place = CLAMP (share, 0, 1) * (n_stops - 1);
  const guint below = MIN ((guint) place, n_stops - 2);
  for (guint i = 0; i < 3; i++) {
    const gdouble from = stops[below] >> (16 - 8 * i) & 0xFF;
    const gdouble to = stops[below + 1] >> (16 - 8 * i) & 0xFF;
    rgb[i] = (gfloat) ((from + (place - below) * (to - from)) / 255);
  }
}

void
ep_map_band_colour (const EpMap *map, EpPalette palette, guint band, gfloat rgb[3])
{
  /* The last stop of each palette closes the circle of a cyclic scale. */
  static const guint32 clinical[]
      = { 0xE5231B, 0xFB8C1A, 0xF7E425, 0x3FC441, 0x1CC8D8, 0x2A5CE8, 0x9A2BD0, 0xE5231B };
  /* Its lightness falls steadily, so that the order shows without hue. */
  static const guint32 safe[]
      = { 0xFCEE5A, 0xB5DB4A, 0x5FC173, 0x2AA08C, 0x2B7A96, 0x3D5496, 0x502C82, 0xFCEE5A };
  static const guint32 opposed[] = { 0x1F4FA8, 0x6FAEDC, 0xF4F2EC, 0xF09A62, 0xB5182B };
  static const guint32 wake[] = { 0xFFFBD0, 0xFFB020, 0xE04A1C, 0x93253A, 0x5C2450 };
  static const guint32 resting[] = { 0x4A5568, 0x4A5568 };
  const guint n_bands = ep_scale_n_bands (&map->scale);
  const gdouble share = n_bands > 1 ? band / (n_bands - 1.0) : 0;
  const guint n_resting = map->scale.cyclic ? n_bands / 4 : 1;
  const guint n_lit = n_bands - (map->scale.cyclic ? 2 : 1) * n_resting;
  const guint32 *stops = palette == EP_PALETTE_SAFE ? safe : clinical;
  if (map->ramp == EP_RAMP_SIGNED)
    blend (opposed, G_N_ELEMENTS (opposed), share, rgb);
  else if (map->ramp == EP_RAMP_FRONT && (band < n_resting || band >= n_resting + n_lit))
    blend (resting, G_N_ELEMENTS (resting), 0, rgb);
  else if (map->ramp == EP_RAMP_FRONT)
    blend (wake, G_N_ELEMENTS (wake), (band - n_resting) / MAX (n_lit - 1.0, 1), rgb);
  else if (map->scale.cyclic)
    blend (stops, G_N_ELEMENTS (clinical), (gdouble) band / n_bands, rgb);
  else
    blend (stops, G_N_ELEMENTS (clinical) - 1, share, rgb);
}

guint32
ep_map_band_rgb (const EpMap *map, EpPalette palette, guint band)
{
  gfloat rgb[3];
  ep_map_band_colour (map, palette, band, rgb);
  return (guint32) (255 * rgb[0]) << 16 | (guint32) (255 * rgb[1]) << 8 | (guint32) (255 * rgb[2]);
}
