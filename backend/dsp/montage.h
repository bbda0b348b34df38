/* Raw rows to unfiltered leads: the scaling, averaging over a stride and referencing that come
 * before the filters. */
#pragma once

#include "core/setup.h"

typedef struct EpMontage EpMontage;

EpMontage *ep_montage_new (const EpStream *stream, const EpSetup *setup, const guint *leads,
                           guint n_leads);
void ep_montage_free (EpMontage *self);

const guint *ep_montage_channels (const EpMontage *self, guint *n_channels);

/* The sampling offset of the @index-th lead. */
gdouble ep_montage_delay_s (const EpMontage *self, guint index);

/* Takes in @n_samples raw rows. */
void ep_montage_add (EpMontage *self, const EpSample *rows, guint n_samples);

/* Writes each lead's mean over the rows taken in since the last call, NaN where one was missing,
 * and whether one was at a rail. */
void ep_montage_emit (EpMontage *self, gfloat *values, guint8 *clipped);

/* Forgets the rows taken in. */
void ep_montage_reset (EpMontage *self);

/* Whether @setup has the RA, LA and LL that Wilson's central terminal needs. */
gboolean ep_setup_has_limbs (const EpSetup *setup);
