/* What the operator adds to a recording. It is kept apart from the samples, and names a beat by
 * the time of its reference, so that it outlives a change in the beats' numbers. */
#pragma once

#include "core/event.h"
#include "core/patient.h"
#include "core/setup.h"

/* An edit belongs to a beat whose reference lies within this of the one that it names. */
#define EP_EDIT_REACH_MS 30.0

/* Another reference places a beat within this of where the old one did. */
#define EP_SAME_BEAT_MS 150.0

/* A mark set by hand. It belongs to the beat whose search window holds @sample, or whose reference
 * is within reach of @beat_sample. */
typedef struct {
  gdouble beat_sample;
  gint lead;
  gdouble sample;
} EpMarkEdit;

/* Where every activation is marked, one that was added or removed by hand. */
typedef struct {
  gdouble sample;
  gint lead;
  gboolean removed;
} EpActivationEdit;

typedef struct {
  gdouble sample;
} EpBeatEdit;

typedef struct {
  gdouble sample;
  EpText name;
  EpText seen; /* its marks and settings, for activation/kept-beat.h; "" where only its time was
                  kept */
} EpKeptBeat;

typedef struct {
  gdouble from_sample;
  gdouble to_sample;
  gint lead;
  gdouble amplitude; /* the lead's value at the end minus that at the start; NaN where unknown */
  EpText name;
  gboolean marching;
} EpCaliper;

/* A landmark of an interval, moved by hand. */
typedef struct {
  gdouble beat_sample;
  EpText landmark; /* "P", "A", "H", "QRS on", "QRS off" or "retrograde A" */
  gdouble sample;  /* NaN: it cannot be seen */
} EpLandmarkEdit;

/* A point taken with the roving probe. */
typedef struct {
  gdouble beat_sample;
  EpText name;
  gint array;   /* the array whose map it joins, or -1 for a map of points alone */
  gint chamber; /* an EpChamber */
  gdouble x_mm;
  gdouble y_mm;
  gdouble z_mm;
  gdouble lat_ms; /* from `beat_sample`; see mapping/probe-points.h before drawing it */
  gdouble amplitude_mv;
  EpText reference; /* what gave `beat_sample`, by ep_probe_reference(); "" where unknown */
  EpText lead;      /* the name of the lead that it was taken on; "" where unknown */
} EpProbePoint;

/* Traces chosen for the report. */
typedef struct {
  gdouble from_sample;
  gdouble to_sample;
  gdouble speed_mm_s;
  EpText leads; /* lead indices, with commas between */
  EpText name;
} EpStripEdit;

/* Reference-counted. Threads share one only while it is constant: to change it, change a copy. */
typedef struct {
  EpSetup *setup;       /* replaces the recording's own, or NULL */
  gboolean has_patient; /* whether `patient` replaces the recording's own */
  EpPatient patient;
  EpText
      patient_conflict; /* where another file names someone else, a sentence on it; never stored */
  EpText conclusion;
  GArray *marks;           /* EpMarkEdit */
  GArray *references;      /* EpBeatEdit: reference marks placed by hand */
  GArray *excluded_beats;  /* EpBeatEdit */
  GArray *excluded_shapes; /* EpBeatEdit: every beat of this one's shape is left out */
  GArray *templates;       /* EpBeatEdit: the last is the template of the pace match */
  GArray *events;          /* EpEvent: what people entered, also before and after the recording */
  GArray *kept;            /* EpKeptBeat */
  GArray *calipers;        /* EpCaliper */
  GArray *landmarks;       /* EpLandmarkEdit */
  GArray *points;          /* EpProbePoint */
  GArray *strips;          /* EpStripEdit */
  GArray *withdrawn;       /* EpEvent: entries that were undone, but may be in the session itself */
  GArray *activations;     /* EpActivationEdit */
} EpEdits;

/* One of the lists above. */
typedef struct {
  const char *key;
  gsize offset;
  guint record_size;
  const EpField *fields;
} EpEditsList;

/* All of them. A row without a key ends it. */
extern const EpEditsList ep_edits_lists[];

static inline GArray *
ep_edits_records (const EpEdits *edits, const EpEditsList *list)
{
  return *(GArray *const *) ((const char *) edits + list->offset);
}

EpEdits *ep_edits_new (void);
EpEdits *ep_edits_copy (const EpEdits *edits);
EpEdits *ep_edits_ref (const EpEdits *edits);
void ep_edits_unref (EpEdits *edits);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpEdits, ep_edits_unref)

/* The edits within @span, on a clock that starts with it. Probe points are all kept. */
EpEdits *ep_edits_cut (const EpEdits *edits, EpSpan span);

/* A copy of @edits in which every position is @samples later. */
EpEdits *ep_edits_shift (const EpEdits *edits, gdouble samples);

/* The index of the first record of @list within reach of @beat_sample, or -1. Works on any list
 * above, since every record starts with its time. */
gint ep_edits_find (const GArray *list, gdouble beat_sample, gdouble rate_hz);

/* Sets the mark of @lead in a beat; a @sample of NaN gives it back to the analysis. */
void ep_edits_set_mark (EpEdits *edits, gdouble beat_sample, guint lead, gdouble sample,
                        gdouble rate_hz);

/* Moves an activation of @lead. A @from_sample of NaN adds one, and a @to_sample of NaN removes
 * one; where that was set by hand, its place goes back to the analysis. */
void ep_edits_move_activation (EpEdits *edits, guint lead, gdouble from_sample, gdouble to_sample,
                               gdouble rate_hz);

JsonObject *ep_edits_to_json (const EpEdits *edits);
EpEdits *ep_edits_from_json (JsonObject *object, const EpStream *stream, GError **error);
