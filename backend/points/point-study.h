/* A study whose maps were made point by point: each point has its own beat, reference and window.
 * It may come from another system's export or from the roving probe. Its signals are far larger
 * than memory, so they stay where they are and are read when they are needed. */
#pragma once

#include "dsp/signals.h"
#include "geometry/shell.h"

#define EP_MAX_POINT_MAPS 1000
#define EP_MAX_POINTS 200000 /* in one map */
#define EP_MAX_SHELL_NODES 2000000
#define EP_MAX_SHELL_FACES 4000000
#define EP_MAX_POINT_SAMPLES 100000 /* of one point's beat */

/* Unknown values are NaN, here and in all that follows. */
typedef struct {
  gdouble lat_ms; /* from the point's reference */
  gdouble bipolar_mv;
  gdouble unipolar_mv;
} EpPointValues;

#define EP_NO_POINT_VALUES ((EpPointValues){ NAN, NAN, NAN })

typedef struct {
  EpText id;
  EpVector at_mm;
  EpText tags;          /* their names, with "; " between */
  EpPointValues stored; /* as far as the study's overview gives them */
  gboolean left_out;    /* the study says that it belongs on no map */
} EpPoint;

typedef enum {
  EP_TRACE_BIPOLAR,
  EP_TRACE_UNIPOLAR,
  EP_TRACE_SECOND, /* the bipole's other electrode */
  EP_TRACE_REFERENCE,
  EP_N_TRACES,
} EpPointTrace;

/* Where the signals of a point are, and what the study says of them. */
typedef struct {
  EpText beat; /* the same for the points that were taken on one beat; NULL without signals */
  EpText channels[EP_N_TRACES]; /* NULL or "" for the one that the beat names */
  gdouble reference_sample;
  gdouble from_ms; /* the window, from the reference; both ends belong to it */
  gdouble to_ms;
  EpPointValues stored;
  gboolean stored_outside; /* the stored mark lies outside the stored window */
} EpPointSource;

/* A stretch of one beat's channels, in mV. Samples count from the start of the whole beat. */
typedef struct {
  EpSignals *signals;
  EpText *names;
  gint traces[EP_N_TRACES]; /* the channel of each, or -1 */
  gint64 n_samples;         /* of the whole beat; those that are lost are NaN */
  EpText damage;            /* why some are lost, or NULL */
} EpPointBeat;

/* All NaN, over the part of @span that a beat of @n_samples has. */
EpPointBeat *ep_point_beat_new (guint n_channels, gint64 n_samples, EpSpan span, gdouble rate_hz);
void ep_point_beat_free (EpPointBeat *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPointBeat, ep_point_beat_free)

static inline EpSpan
ep_point_beat_span (const EpPointBeat *self)
{
  const gint64 start = (gint64) self->signals->first_samples[0];
  return (EpSpan){ start, start + self->signals->n_samples };
}

/* The channel called @name, or -1. */
gint ep_point_beat_find (const EpPointBeat *self, const char *name);

/* The channel that is @trace for the point of @source, or -1. */
gint ep_point_beat_trace (const EpPointBeat *self, const EpPointSource *source, EpPointTrace trace);

/* I, II, III, aVR, aVL, aVF and V1 to V6; NULL-terminated. */
extern const char *const ep_surface_lead_names[];

/* Whether @name is one of those, or starts with "ECG". */
gboolean ep_is_surface_lead (const char *name);

typedef struct EpPointStudy EpPointStudy;

typedef enum {
  EP_COLOUR_LAT,
  EP_COLOUR_BIPOLAR,
  EP_COLOUR_UNIPOLAR,
  EP_COLOUR_IMPEDANCE,
  EP_COLOUR_FORCE,
  EP_N_COLOURS,
} EpShellColour;

/* It belongs to its study, and is constant once ep_point_study_map() has given it. */
typedef struct {
  EpPointStudy *study;
  guint index;
  EpText name;
  GArray *points;                 /* EpPoint */
  EpShell *shell;                 /* NULL where it is missing or damaged */
  gdouble *colours[EP_N_COLOURS]; /* the study's own value at each node; NULL where none has one */
  gboolean in_patient_axes;
  gboolean loaded;
  GPtrArray *warnings; /* char *: what loading it has met */
} EpPointMap;

static inline const EpPoint *
ep_point_map_at (const EpPointMap *map, guint index)
{
  return &g_array_index (map->points, EpPoint, index);
}

/* The index of the point @id, or -1. */
gint ep_point_map_find (const EpPointMap *map, const char *id);

/* Takes @values, one for each node of the shell, which g_malloc() gave. */
void ep_point_map_set_colour (EpPointMap *map, EpShellColour colour, gdouble *values);

/* `describe` and `read_beat` may be called from several threads at once. */
typedef struct {
  /* Gives @map its shell, and what else is too slow to read for all maps. May be NULL. */
  void (*load_map) (EpPointMap *map);
  gboolean (*describe) (const EpPointMap *map, guint index, EpPointSource *source, GError **error);
  /* Without @whole, all but the bipolar and unipolar channels may be left out. */
  EpPointBeat *(*read_beat) (const EpPointMap *map, guint index, const EpPointSource *source,
                             EpSpan span, gboolean whole, GError **error);
  /* Frees what the subtype holds, not the struct itself. */
  void (*clear) (EpPointStudy *study);
} EpPointStudyOps;

/* A subtype starts with this. Reference-counted; any thread. */
struct EpPointStudy {
  const EpPointStudyOps *ops;
  const char *path;   /* interned and absolute, or "" without a file; it can name a patient */
  const char *system; /* that made it: "CARTO" */
  gdouble rate_hz;
  gboolean simulated;
  gboolean marked_here; /* its stored values are Epicard's, and stand until a rule is chosen */
  GPtrArray *maps;      /* EpPointMap; without ep_point_study_map() only names and counts hold */
  GArray *ablations_mm; /* EpVector: where the tissue was ablated */
  gboolean ablations_lost;
  GPtrArray *warnings; /* char *: what opening it has met */
  GMutex mutex;
};

/* A zeroed subtype of @size bytes, at 1 kHz and with no maps. */
gpointer ep_point_study_new (gsize size, const EpPointStudyOps *ops, const char *path,
                             const char *system);
EpPointStudy *ep_point_study_ref (EpPointStudy *self);
void ep_point_study_unref (EpPointStudy *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPointStudy, ep_point_study_unref)

/* A name that is taken gets a number, since edits and options know a map by its name. */
EpPointMap *ep_point_study_add_map (EpPointStudy *self, const char *name);

/* Loads the map at the first call, which waits for the disk. */
const EpPointMap *ep_point_study_map (EpPointStudy *self, guint index);

/* The map called @name; or -1, with a message that lists the names. */
gint ep_point_study_find (const EpPointStudy *self, const char *name, GError **error);

/* The first of the maps with the most points. */
guint ep_point_study_fullest (const EpPointStudy *self);

/* Adds a char * to @warnings; @format is translated here. */
void ep_points_warn (GPtrArray *warnings, const char *format, ...) G_GNUC_PRINTF (2, 3);
