/* The kinds of map, and how one is asked for. */
#pragma once

#include "activation/beat.h"
#include "mapping/map.h"
#include "waves/wave-set.h"

typedef enum {
  EP_MAP_ACTIVATION,
  EP_MAP_VELOCITY,
  EP_MAP_VOLTAGE,
  EP_MAP_POTENTIAL,
  EP_MAP_PROPAGATION, /* a frame of the movie: what has fired by the cursor */
  EP_MAP_QRS_INTEGRAL,
  EP_MAP_ST_INTEGRAL,
  EP_MAP_REPOLARISATION,
  EP_MAP_ARI,
  EP_MAP_FREQUENCY,
  EP_MAP_PHASE,
  EP_MAP_CYCLE, /* these four sum up the waves of a stretch */
  EP_MAP_BLOCK,
  EP_MAP_BREAKTHROUGHS,
  EP_MAP_DIRECTION,
  EP_MAP_DIFFERENCE, /* this beat's activation minus another's */
  EP_N_MAP_KINDS,
} EpMapKind;

typedef struct {
  const char *name;  /* as `epicard map --show` spells it */
  const char *title; /* to be translated */
  EpMarkFlags flags; /* what its beat must be marked with */
  gboolean follows_cursor;
  gboolean needs_beat;
  const char *unit;
  EpRamp ramp;
  gboolean needs_stretch;
} EpMapKindInfo;

const EpMapKindInfo *ep_map_kind_info (EpMapKind kind);

typedef struct {
  EpMapKind kind;
  gint array;     /* of the set-up; -1 for the probe's points alone */
  gboolean polar; /* flatten a sock about its apex */
  gdouble step;   /* the scale, in the map's unit; NaN for automatic */
  gdouble low;
  gdouble high;
  gdouble cursor_sample;
  const EpBeat *other;    /* for EP_MAP_DIFFERENCE */
  const EpWaveSet *waves; /* for a beat that is a wave, and for the kinds that need a stretch */
  EpSpan stretch;
} EpMapRequest;
