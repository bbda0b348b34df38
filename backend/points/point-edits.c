#include "points/point-edits.h"

#define SAME_PLACE_MM 0.01

const char *const ep_point_method_names[]
    = { "auto", "weighted", "downslope", "peak", "slope", NULL };

const char *const ep_point_method_titles[] = { N_ ("Automatic"),
                                               N_ ("Unipolar downslope, weighted by the bipole"),
                                               N_ ("Steepest unipolar downslope"),
                                               N_ ("Largest bipolar deflection"),
                                               N_ ("Steepest bipolar slope"),
                                               NULL };

static const EpPointSettings default_settings
    = { .rule = { EP_POINT_AUTO, NAN, NAN, .threshold_mv = 0.05 },
        .reach_mm = 10,
        .cycle_ms = NAN,
        .qrs_end_ms = NAN,
        .scar_mv = 0.5,
        .low_mv = 1.5 };

static const EpField settings_fields[] = {
  EP_FIELD (EpPointSettings, map, TEXT),
  { "method", EP_FIELD_ENUM, offsetof (EpPointSettings, rule.method), ep_point_method_names },
  { "from_ms", EP_FIELD_DOUBLE, offsetof (EpPointSettings, rule.from_ms) },
  { "to_ms", EP_FIELD_DOUBLE, offsetof (EpPointSettings, rule.to_ms) },
  { "threshold_mv", EP_FIELD_DOUBLE, offsetof (EpPointSettings, rule.threshold_mv) },
  EP_FIELD (EpPointSettings, reach_mm, DOUBLE),
  EP_FIELD (EpPointSettings, cycle_ms, DOUBLE),
  EP_FIELD (EpPointSettings, qrs_end_ms, DOUBLE),
  EP_FIELD (EpPointSettings, scar_mv, DOUBLE),
  EP_FIELD (EpPointSettings, low_mv, DOUBLE),
  EP_FIELD (EpPointSettings, own_values, BOOL),
  { 0 },
};

static const EpField point_fields[] = {
  EP_FIELD (EpPointEdit, map, TEXT),     EP_FIELD (EpPointEdit, point, TEXT),
  EP_FIELD (EpPointEdit, x_mm, DOUBLE),  EP_FIELD (EpPointEdit, y_mm, DOUBLE),
  EP_FIELD (EpPointEdit, z_mm, DOUBLE),  EP_FIELD (EpPointEdit, lat_ms, DOUBLE),
  EP_FIELD (EpPointEdit, dropped, BOOL), { 0 },
};

static const EpField corner_fields[] = {
  EP_FIELD (EpRegionCorner, map, TEXT),    EP_FIELD (EpRegionCorner, region, TEXT),
  EP_FIELD (EpRegionCorner, x_mm, DOUBLE), EP_FIELD (EpRegionCorner, y_mm, DOUBLE),
  EP_FIELD (EpRegionCorner, z_mm, DOUBLE), { 0 },
};

static gboolean
same_number (gdouble first, gdouble second)
{
  return first == second || (isnan (first) && isnan (second));
}

gboolean
ep_point_rules_equal (const EpPointRule *first, const EpPointRule *second)
{
  return first->method == second->method && same_number (first->from_ms, second->from_ms)
         && same_number (first->to_ms, second->to_ms)
         && first->threshold_mv == second->threshold_mv;
}

EpPointSettings
ep_point_settings_default (EpText map)
{
  EpPointSettings settings = default_settings;
  settings.map = map;
  return settings;
}

gboolean
ep_point_settings_equal (const EpPointSettings *first, const EpPointSettings *second)
{
  return ep_fields_equal (settings_fields, first, second);
}

EpPointEdits *
ep_point_edits_new (void)
{
  EpPointEdits *self = g_atomic_rc_box_new (EpPointEdits);
  *self = (EpPointEdits){ g_array_new (FALSE, TRUE, sizeof (EpPointSettings)),
                          g_array_new (FALSE, TRUE, sizeof (EpPointEdit)),
                          g_array_new (FALSE, TRUE, sizeof (EpRegionCorner)) };
  return self;
}

EpPointEdits *
ep_point_edits_copy (const EpPointEdits *self)
{
  EpPointEdits *copy = ep_point_edits_new ();
  g_array_append_vals (copy->settings, self->settings->data, self->settings->len);
  g_array_append_vals (copy->points, self->points->data, self->points->len);
  g_array_append_vals (copy->corners, self->corners->data, self->corners->len);
  return copy;
}

EpPointEdits *
ep_point_edits_ref (const EpPointEdits *self)
{
  return g_atomic_rc_box_acquire ((EpPointEdits *) self);
}

static void
clear_edits (gpointer data)
{
  EpPointEdits *self = data;
  g_array_unref (self->settings);
  g_array_unref (self->points);
  g_array_unref (self->corners);
}

void
ep_point_edits_unref (EpPointEdits *self)
{
  g_atomic_rc_box_release_full (self, clear_edits);
}

static EpPointSettings
settings_of (const EpPointEdits *self, EpText map)
{
  for (guint i = 0; i < self->settings->len; i++)
    if (g_array_index (self->settings, EpPointSettings, i).map == map)
      return g_array_index (self->settings, EpPointSettings, i);
  return ep_point_settings_default (map);
}

EpPointSettings
ep_point_edits_settings (const EpPointEdits *self, const EpPointMap *map)
{
  return settings_of (self, map->name);
}

void
ep_point_edits_set_settings (EpPointEdits *self, const EpPointSettings *settings)
{
  for (guint i = self->settings->len; i-- > 0;)
    if (g_array_index (self->settings, EpPointSettings, i).map == settings->map)
      g_array_remove_index (self->settings, i);
  g_array_append_vals (self->settings, settings, 1);
}

gboolean
ep_point_edit_fits (const EpPointEdit *edit, const EpPoint *point)
{
  const EpVector at_mm = { edit->x_mm, edit->y_mm, edit->z_mm };
  return edit->point == point->id && !(ep_vector_distance (at_mm, point->at_mm) > SAME_PLACE_MM);
}

static gint
find_point (const EpPointEdits *self, EpText map, const EpPoint *point)
{
  for (guint i = 0; i < self->points->len; i++) {
    const EpPointEdit *edit = &g_array_index (self->points, EpPointEdit, i);
    if (edit->map == map && ep_point_edit_fits (edit, point))
      return (gint) i;
  }
  return -1;
}

static gint
find_edit (const EpPointEdits *self, const EpPointEdit *like)
{
  return find_point (self, like->map,
                     &(EpPoint){ like->point, { like->x_mm, like->y_mm, like->z_mm } });
}

/* The edit that @self has for the same point as @like. */
static EpPointEdit
edit_of (const EpPointEdits *self, EpPointEdit like)
{
  const gint index = find_edit (self, &like);
  like.lat_ms = NAN;
  like.dropped = FALSE;
  return index >= 0 ? g_array_index (self->points, EpPointEdit, index) : like;
}

EpPointEdit
ep_point_edits_point (const EpPointEdits *self, const EpPointMap *map, guint index)
{
  const EpPoint *point = ep_point_map_at (map, index);
  return edit_of (
      self, (EpPointEdit){ map->name, point->id, point->at_mm.x, point->at_mm.y, point->at_mm.z });
}

void
ep_point_edits_set_point (EpPointEdits *self, const EpPointEdit *edit)
{
  const gint index = find_edit (self, edit);
  if (index >= 0)
    g_array_remove_index (self->points, (guint) index);
  if (edit->dropped || !isnan (edit->lat_ms))
    g_array_append_vals (self->points, edit, 1);
}

static gboolean
has_region (const EpPointEdits *self, EpText map, EpText name)
{
  for (guint i = 0; i < self->corners->len; i++) {
    const EpRegionCorner *corner = &g_array_index (self->corners, EpRegionCorner, i);
    if (corner->map == map && corner->region == name)
      return TRUE;
  }
  return FALSE;
}

static EpText
free_region_name (const EpPointEdits *self, EpText map)
{
  for (guint number = 1;; number++) {
    const EpText name = ep_text_printf (_ ("Region %u"), number);
    if (!has_region (self, map, name))
      return name;
  }
}

void
ep_point_edits_add_region (EpPointEdits *self, const EpPointMap *map, const GArray *corners_mm)
{
  const EpText name = free_region_name (self, map->name);
  for (guint i = 0; i < corners_mm->len; i++) {
    const EpVector at_mm = g_array_index (corners_mm, EpVector, i);
    g_array_append_vals (self->corners,
                         &(EpRegionCorner){ map->name, name, at_mm.x, at_mm.y, at_mm.z }, 1);
  }
}

void
ep_point_edits_remove_region (EpPointEdits *self, const EpPointMap *map, EpText region)
{
  for (guint i = self->corners->len; i-- > 0;) {
    const EpRegionCorner *corner = &g_array_index (self->corners, EpRegionCorner, i);
    if (corner->map == map->name && corner->region == region)
      g_array_remove_index (self->corners, i);
  }
}

/* How many corners the region has that starts at @first. */
static guint
count_corners (const EpPointEdits *self, guint first)
{
  const EpRegionCorner *corners = &g_array_index (self->corners, EpRegionCorner, first);
  guint n = 1;
  while (first + n < self->corners->len && corners[n].map == corners->map
         && corners[n].region == corners->region)
    n++;
  return n;
}

/* Where @self has the same outline as @other has at @first, under whatever name; or -1. */
static gint
find_outline (const EpPointEdits *self, const EpPointEdits *other, guint first)
{
  const guint n = count_corners (other, first);
  for (guint i = 0; i < self->corners->len; i += count_corners (self, i)) {
    gboolean same = count_corners (self, i) == n;
    for (guint k = 0; same && k < n; k++) {
      EpRegionCorner corner = g_array_index (other->corners, EpRegionCorner, first + k);
      corner.region = g_array_index (self->corners, EpRegionCorner, i).region;
      same = ep_fields_equal (corner_fields, &corner, ep_records_at (self->corners, i + k));
    }
    if (same)
      return (gint) i;
  }
  return -1;
}

/* Where another window has used the name of a new region meanwhile, the new one gets another. */
static void
change_regions (EpPointEdits *self, const EpPointEdits *before, const EpPointEdits *after)
{
  for (guint i = 0; i < before->corners->len; i += count_corners (before, i)) {
    const gint own = find_outline (self, before, i);
    if (own >= 0 && find_outline (after, before, i) < 0)
      g_array_remove_range (self->corners, (guint) own, count_corners (before, i));
  }
  for (guint i = 0; i < after->corners->len; i += count_corners (after, i)) {
    if (find_outline (before, after, i) >= 0 || find_outline (self, after, i) >= 0)
      continue;
    const EpRegionCorner *corners = &g_array_index (after->corners, EpRegionCorner, i);
    const EpText name = has_region (self, corners->map, corners->region)
                            ? free_region_name (self, corners->map)
                            : corners->region;
    for (guint k = 0; k < count_corners (after, i); k++) {
      EpRegionCorner corner = corners[k];
      corner.region = name;
      g_array_append_val (self->corners, corner);
    }
  }
}

EpPointEdits *
ep_point_edits_apply_change (const EpPointEdits *self, const EpPointEdits *before,
                             const EpPointEdits *after)
{
  EpPointEdits *changed = ep_point_edits_copy (self);
  for (guint side = 0; side < 2; side++) {
    const EpPointEdits *named = side == 0 ? before : after;
    for (guint i = 0; i < named->settings->len; i++) {
      const EpText map = g_array_index (named->settings, EpPointSettings, i).map;
      const EpPointSettings ends[2] = { settings_of (before, map), settings_of (after, map) };
      EpPointSettings settings = settings_of (changed, map);
      ep_fields_apply_change (settings_fields, &ends[0], &ends[1], &settings);
      ep_point_edits_set_settings (changed, &settings);
    }
    for (guint i = 0; i < named->points->len; i++) {
      const EpPointEdit like = g_array_index (named->points, EpPointEdit, i);
      const EpPointEdit ends[2] = { edit_of (before, like), edit_of (after, like) };
      if (ep_fields_equal (point_fields, &ends[0], &ends[1]))
        continue;
      EpPointEdit edit = edit_of (changed, like);
      ep_fields_apply_change (point_fields, &ends[0], &ends[1], &edit);
      ep_point_edits_set_point (changed, &edit);
    }
  }
  change_regions (changed, before, after);
  return changed;
}

JsonObject *
ep_point_edits_to_json (const EpPointEdits *self)
{
  JsonObject *object = json_object_new ();
  json_object_set_array_member (object, "maps",
                                ep_fields_write_list (settings_fields, self->settings));
  json_object_set_array_member (object, "points",
                                ep_fields_write_list (point_fields, self->points));
  json_object_set_array_member (object, "corners",
                                ep_fields_write_list (corner_fields, self->corners));
  return object;
}

static void
mend (gdouble *value, gdouble lowest, gdouble highest, gdouble usual)
{
  *value = *value >= lowest && *value <= highest ? *value : usual;
}

EpPointEdits *
ep_point_edits_from_json (JsonObject *object)
{
  EpPointEdits *self = ep_point_edits_new ();
  const EpText none = ep_text ("");
  ep_fields_read_list (settings_fields, object, "maps", &default_settings, self->settings);
  ep_fields_read_list (point_fields, object, "points",
                       &(EpPointEdit){ none, none, NAN, NAN, NAN, NAN }, self->points);
  ep_fields_read_list (corner_fields, object, "corners",
                       &(EpRegionCorner){ none, none, NAN, NAN, NAN }, self->corners);
  for (guint i = 0; i < self->settings->len; i++) {
    EpPointSettings *own = &g_array_index (self->settings, EpPointSettings, i);
    mend (&own->rule.from_ms, EP_POINT_WINDOW_MS, NAN);
    mend (&own->rule.to_ms, EP_POINT_WINDOW_MS, NAN);
    mend (&own->rule.threshold_mv, EP_POINT_VOLTAGE_MV, default_settings.rule.threshold_mv);
    mend (&own->reach_mm, EP_POINT_REACH_MM, default_settings.reach_mm);
    mend (&own->cycle_ms, EP_POINT_CYCLE_MS, NAN);
    mend (&own->qrs_end_ms, EP_POINT_WINDOW_MS, NAN);
    mend (&own->scar_mv, EP_POINT_VOLTAGE_MV, default_settings.scar_mv);
    mend (&own->low_mv, EP_POINT_VOLTAGE_MV, default_settings.low_mv);
  }
  for (guint i = 0; i < self->points->len; i++)
    mend (&g_array_index (self->points, EpPointEdit, i).lat_ms, EP_POINT_WINDOW_MS, NAN);
  return self;
}
