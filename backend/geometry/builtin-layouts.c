#include "geometry/builtin-layouts.h"

#include "core/stream.h"

#define GOLDEN_ANGLE 2.399963229728653

static void
add_numbered (EpLayout *layout, const char *prefix, const gdouble at_mm[3])
{
  g_autofree char *name = g_strdup_printf ("%s%u", prefix, layout->nodes->len + 1);
  ep_layout_add (layout, name, at_mm[0], at_mm[1], at_mm[2]);
}

static void
add_rows (EpLayout *layout, const char *prefix, guint n_nodes, guint n_columns, gdouble pitch_mm)
{
  for (guint i = 0; i < n_nodes; i++) {
    const guint row = i / n_columns;
    add_numbered (layout, prefix, (gdouble[]){ pitch_mm * (i % n_columns), pitch_mm * row, 0 });
  }
}

EpLayout *
ep_layout_grid (guint n_nodes, guint n_columns, gdouble pitch_mm)
{
  g_autofree char *name
      = g_strdup_printf ("grid-%ux%u", n_columns, (n_nodes + n_columns - 1) / n_columns);
  EpLayout *layout = ep_layout_new (name, EP_SHAPE_FLAT);
  add_rows (layout, "", n_nodes, n_columns, pitch_mm);
  return layout;
}

void
ep_ventricle_place (gdouble azimuth, gdouble from_apex, gdouble depth_mm, gdouble position_mm[3])
{
  position_mm[0] = (32 - depth_mm) * sin (from_apex) * cos (azimuth);
  position_mm[1] = (32 - depth_mm) * sin (from_apex) * sin (azimuth);
  position_mm[2] = -(55 - depth_mm) * cos (from_apex);
}

static void
fill_plaque (EpLayout *layout)
{
  add_rows (layout, "E", 312, 24, 3);
}

static void
fill_belt (EpLayout *layout)
{
  for (guint i = 0; i < 24; i++) {
    const gdouble angle = 2 * G_PI * i / 24;
    add_numbered (layout, "E", (gdouble[]){ 40 * cos (angle), 40 * sin (angle), 0 });
  }
}

/* Seventeen needles of twelve electrodes, in a patch of the free wall. */
static void
fill_needles (EpLayout *layout)
{
  for (guint needle = 0; needle < 17; needle++) {
    const gdouble reach = sqrt ((needle + 0.5) / 17);
    for (guint k = 0; k < 12; k++) {
      gdouble at_mm[3];
      ep_ventricle_place (0.75 * reach * cos (needle * GOLDEN_ANGLE),
                          1.05 + 0.38 * reach * sin (needle * GOLDEN_ANGLE), 0.5 + 0.8 * k, at_mm);
      add_numbered (layout, "N", at_mm);
    }
  }
}

static void
fill_sock (EpLayout *layout)
{
  for (guint i = 0; i < 233; i++) {
    gdouble at_mm[3];
    ep_ventricle_place (i * GOLDEN_ANGLE, acos (1 - 0.97 * (i + 1.5) / 234), 0, at_mm);
    add_numbered (layout, "S", at_mm);
  }
}

/* A spiral round an elliptic cylinder. */
static void
fill_torso (EpLayout *layout)
{
  for (guint i = 0; i < 93; i++) {
    const gdouble height = i / 46.0 - 1;
    const gdouble girth = 1 - 0.12 * height * height;
    add_numbered (layout, "T",
                  (gdouble[]){ 120 * girth * cos (i * GOLDEN_ANGLE),
                               90 * girth * sin (i * GOLDEN_ANGLE), 130 * height - 20 });
  }
}

static const struct {
  const char *name;
  EpShape shape;
  void (*fill) (EpLayout *layout);
} layouts[] = {
  { "plaque", EP_SHAPE_FLAT, fill_plaque },      { "belt", EP_SHAPE_RING, fill_belt },
  { "needles", EP_SHAPE_NEEDLES, fill_needles }, { "sock", EP_SHAPE_SURFACE, fill_sock },
  { "torso", EP_SHAPE_SURFACE, fill_torso },
};

const char *const *
ep_layout_builtin_names (void)
{
  static const char *const names[] = { "plaque",   "belt",       "needles",    "sock", "torso",
                                       "grid-8x8", "grid-16x16", "grid-32x32", NULL };
  return names;
}

static EpLayout *
grid_named (const char *name)
{
  if (!g_str_has_prefix (name, "grid-"))
    return NULL;
  g_auto (GStrv) sides = g_strsplit (name + strlen ("grid-"), "x", 2);
  guint64 n_columns = 0;
  guint64 n_rows = 0;
  if (g_strv_length (sides) != 2
      || !g_ascii_string_to_unsigned (sides[0], 10, 1, EP_MAX_CHANNELS, &n_columns, NULL)
      || !g_ascii_string_to_unsigned (sides[1], 10, 1, EP_MAX_CHANNELS / n_columns, &n_rows, NULL))
    return NULL;
  EpLayout *layout = ep_layout_grid ((guint) (n_columns * n_rows), (guint) n_columns, 2);
  layout->numbered = TRUE;
  return layout;
}

EpLayout *
ep_layout_builtin (const char *name)
{
  for (gsize i = 0; i < G_N_ELEMENTS (layouts); i++) {
    if (!g_str_equal (layouts[i].name, name))
      continue;
    EpLayout *layout = ep_layout_new (name, layouts[i].shape);
    layouts[i].fill (layout);
    return layout;
  }
  return grid_named (name);
}
