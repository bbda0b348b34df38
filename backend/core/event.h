/* Things that happen at a point of the sample clock: log entries and beats. */
#pragma once

#include "core/fields.h"

#define EP_EVENT_BOOKMARK "bookmark"
#define EP_EVENT_NOTE "note"
#define EP_EVENT_DRUG "drug"
#define EP_EVENT_CORRECTION "correction" /* of the patient's details, with the old values */
#define EP_EVENT_GAP "gap"
#define EP_EVENT_SETTING "setting"
/* The front end's own filters and reference. It holds until the next of its kind, so a session or
 * an excerpt that starts later begins with a copy of it. */
#define EP_EVENT_FRONT_END "front-end"
#define EP_EVENT_TRIGGER "trigger"
#define EP_EVENT_WARNING "warning"
#define EP_EVENT_SATURATION "saturation"
#define EP_EVENT_ANNOTATION "annotation" /* from an imported file */
#define EP_EVENT_PACING "pacing"
#define EP_EVENT_RHYTHM "rhythm"
#define EP_EVENT_MEASUREMENT "measurement"
#define EP_EVENT_WINDOWS "windows" /* at sample 0: only triggered windows were kept */
#define EP_EVENT_PICTURE "picture" /* the text is the picture's file name, beside the recording */

typedef struct {
  gdouble sample;
  EpText kind; /* one of the EP_EVENT_ names */
  EpText text;
} EpEvent;

extern const EpField ep_event_fields[];

/* Inserts into the array of EpEvent @events, which is kept in order of time. */
void ep_events_add (GArray *events, gdouble sample, const char *kind, const char *text);

/* The index of the entry of @events that is @event, or -1. Their times may differ by the rounding
 * between two clocks. */
gint ep_events_find (const GArray *events, const EpEvent *event, gdouble rate_hz);

/* Whether entries of @kind are a person's. Those are edits, and go into the study's log. */
gboolean ep_event_is_entered (const char *kind);

/* A beat's reference mark. */
typedef struct {
  gdouble sample;
  gdouble cycle_ms;        /* since the beat before; NaN for the first, and after a gap */
  gdouble stimulus_sample; /* the pacing spike that led to it, or NaN */
  gint shape;              /* like beats share a number, from 0; -1 where it is unknown */
  gboolean by_hand;
} EpBeatTime;

/* The index of the beat nearest to @sample in the sorted array of EpBeatTime @beats, or -1. */
gint ep_beats_nearest (const GArray *beats, gdouble sample);
