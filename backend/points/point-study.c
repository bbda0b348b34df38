#include "points/point-study.h"

const char *const ep_surface_lead_names[]
    = { "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6", NULL };

gboolean
ep_is_surface_lead (const char *name)
{
  return ep_name_index (ep_surface_lead_names, name) >= 0 || g_str_has_prefix (name, "ECG");
}

EpPointBeat *
ep_point_beat_new (guint n_channels, gint64 n_samples, EpSpan span, gdouble rate_hz)
{
  span = ep_span_intersect (span, (EpSpan){ 0, n_samples });
  EpPointBeat *self = g_new (EpPointBeat, 1);
  *self = (EpPointBeat){ ep_signals_new (n_channels, (guint) ep_span_length (span), 1, rate_hz),
                         g_new0 (EpText, n_channels),
                         { -1, -1, -1, -1 },
                         n_samples };
  for (guint channel = 0; channel < n_channels; channel++)
    self->signals->first_samples[channel] = (gdouble) span.start;
  for (gsize i = 0; i < (gsize) n_channels * self->signals->n_samples; i++)
    self->signals->values[i] = NAN;
  return self;
}

void
ep_point_beat_free (EpPointBeat *self)
{
  ep_signals_unref (self->signals);
  g_free (self->names);
  g_free (self);
}

gint
ep_point_beat_find (const EpPointBeat *self, const char *name)
{
  for (guint channel = 0; channel < self->signals->n_leads; channel++) {
    const char *own = self->names[channel];
    const char *asked = name;
    /* Exports write the same name with spaces and with underscores. */
    for (; *own != '\0'
           && (*own == *asked || (strchr (" _", *own) && *asked != '\0' && strchr (" _", *asked)));
         own++)
      asked++;
    if (*own == '\0' && *asked == '\0')
      return (gint) channel;
  }
  return -1;
}

gint
ep_point_beat_trace (const EpPointBeat *self, const EpPointSource *source, EpPointTrace trace)
{
  const char *name = ep_text_or_empty (source->channels[trace]);
  return *name != '\0' ? ep_point_beat_find (self, name) : self->traces[trace];
}

gint
ep_point_map_find (const EpPointMap *map, const char *id)
{
  for (guint i = 0; i < map->points->len; i++)
    if (g_str_equal (ep_point_map_at (map, i)->id, id))
      return (gint) i;
  return -1;
}

void
ep_point_map_set_colour (EpPointMap *map, EpShellColour colour, gdouble *values)
{
  gboolean any = FALSE;
  for (guint node = 0; node < map->shell->mesh->n_nodes; node++) {
    /* Nothing that is measured in a heart is as large; -10000 stands for no value. */
    values[node] = fabs (values[node]) < 10000 ? values[node] : (gdouble) NAN;
    any = any || !isnan (values[node]);
  }
  if (any)
    map->colours[colour] = values;
  else
    g_free (values);
}

static void
free_map (gpointer data)
{
  EpPointMap *map = data;
  g_array_unref (map->points);
  g_clear_pointer (&map->shell, ep_shell_free);
  for (guint colour = 0; colour < EP_N_COLOURS; colour++)
    g_free (map->colours[colour]);
  g_ptr_array_unref (map->warnings);
  g_free (map);
}

gpointer
ep_point_study_new (gsize size, const EpPointStudyOps *ops, const char *path, const char *system)
{
  g_autofree char *absolute
      = *path != '\0' ? g_canonicalize_filename (path, NULL) : g_strdup (path);
  EpPointStudy *self = g_atomic_rc_box_alloc0 (size);
  *self = (EpPointStudy){ ops,
                          ep_intern (absolute),
                          system,
                          .rate_hz = 1000,
                          .maps = g_ptr_array_new_with_free_func (free_map),
                          .ablations_mm = g_array_new (FALSE, FALSE, sizeof (EpVector)),
                          .warnings = g_ptr_array_new_with_free_func (g_free) };
  g_mutex_init (&self->mutex);
  return self;
}

EpPointStudy *
ep_point_study_ref (EpPointStudy *self)
{
  return g_atomic_rc_box_acquire (self);
}

static void
clear_study (gpointer data)
{
  EpPointStudy *self = data;
  self->ops->clear (self);
  g_ptr_array_unref (self->maps);
  g_array_unref (self->ablations_mm);
  g_ptr_array_unref (self->warnings);
  g_mutex_clear (&self->mutex);
}

void
ep_point_study_unref (EpPointStudy *self)
{
  g_atomic_rc_box_release_full (self, clear_study);
}

static gint
index_of (const EpPointStudy *self, EpText name)
{
  for (guint i = 0; i < self->maps->len; i++)
    if (((const EpPointMap *) self->maps->pdata[i])->name == name)
      return (gint) i;
  return -1;
}

EpPointMap *
ep_point_study_add_map (EpPointStudy *self, const char *name)
{
  EpText own = ep_text (name);
  if (*own == '\0' || index_of (self, own) >= 0)
    own = ep_text_printf ("%s (%u)", *own != '\0' ? own : _ ("Map"), self->maps->len + 1);
  EpPointMap *map = g_new (EpPointMap, 1);
  *map = (EpPointMap){ self,
                       self->maps->len,
                       own,
                       g_array_new (FALSE, FALSE, sizeof (EpPoint)),
                       .in_patient_axes = TRUE,
                       .warnings = g_ptr_array_new_with_free_func (g_free) };
  g_ptr_array_add (self->maps, map);
  return map;
}

const EpPointMap *
ep_point_study_map (EpPointStudy *self, guint index)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&self->mutex);
  EpPointMap *map = self->maps->pdata[index];
  if (!map->loaded && self->ops->load_map != NULL)
    self->ops->load_map (map);
  map->loaded = TRUE;
  return map;
}

gint
ep_point_study_find (const EpPointStudy *self, const char *name, GError **error)
{
  const gint index = index_of (self, ep_text (name));
  if (index >= 0)
    return index;
  g_autoptr (GString) names = g_string_new (NULL);
  for (guint i = 0; i < self->maps->len; i++)
    g_string_append_printf (names, "%s\"%s\"", i > 0 ? ", " : "",
                            ((const EpPointMap *) self->maps->pdata[i])->name);
  ep_fail (error, EP_ERROR_NOT_FOUND, "there is no map \"%s\"; the study has %s", name, names->str);
  return -1;
}

guint
ep_point_study_fullest (const EpPointStudy *self)
{
  const EpPointMap *const *maps = (const EpPointMap *const *) self->maps->pdata;
  guint fullest = 0;
  for (guint i = 1; i < self->maps->len; i++)
    fullest = maps[i]->points->len > maps[fullest]->points->len ? i : fullest;
  return fullest;
}

void
ep_points_warn (GPtrArray *warnings, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (_ (format), arguments);
  va_end (arguments);
  g_ptr_array_add (warnings, g_utf8_make_valid (message, -1));
}
