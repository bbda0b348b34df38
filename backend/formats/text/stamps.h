/* From time stamps, which may be rounded and may jump, to a sampling rate and runs of rows. */
#pragma once

#include "core/base.h"

/* Rows with no jump in time between them. */
typedef struct {
  gint64 first_row;
  gint64 n_rows;
  gdouble mean_s;
} EpStampRun;

typedef struct EpStamps EpStamps;

EpStamps *ep_stamps_new (void);
void ep_stamps_free (EpStamps *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpStamps, ep_stamps_free)

/* Stamps must not fall. @rounding_s is the step of a stamp's last digit where that has grown
 * coarser than at first, and otherwise 0. Memory grows with the jumps, not with the rows. */
void ep_stamps_add (EpStamps *self, gdouble time_s, gdouble rounding_s);

/* Returns the runs, and the simplest rate that the stamps allow, or 0 where they give none. */
const GArray *ep_stamps_finish (EpStamps *self, gdouble *rate_hz);

/* The first row whose stamp repeats the one before although the stamps are fine enough not to; or
 * -1. After ep_stamps_finish(). */
gint64 ep_stamps_repeated_row (const EpStamps *self);
