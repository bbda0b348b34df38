/* Laplacian leads of a set-up, which are sums of its channels like any other derived lead. */
#pragma once

#include "core/setup.h"
#include "laplacian/estimators.h"

/* Makes the derived @lead the sum of a ring sensor's channels. */
void ep_setup_add_ring_terms (EpSetup *setup, guint lead, guint middle, guint outer,
                              EpRingWeights weights);

typedef struct {
  EpText middle; /* the channels' names */
  EpText outer;
  gdouble radius_mm;
} EpRingSensor;

/* An EpRingSensor for each tripolar lead of @setup, in their order. */
GArray *ep_setup_ring_sensors (const EpSetup *setup);

typedef enum {
  EP_ARRAY_FIVE_POINT,
  EP_ARRAY_SPLINE,
} EpArrayEstimator;

/* Adds a lead for each sound electrode of @array that can have one, named @prefix and the
 * electrode's name, and an array of those leads. Fails with EP_ERROR_MISMATCH or EP_ERROR_LIMIT,
 * changing nothing. */
gboolean ep_setup_add_laplacian (EpSetup *setup, const EpStream *stream, guint array,
                                 EpArrayEstimator estimator, const char *prefix, GError **error);
