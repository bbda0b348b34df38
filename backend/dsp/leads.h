/* Raw blocks to leads: scaled, referenced, derived and filtered as a set-up says. */
#pragma once

#include "core/recording.h"

typedef struct {
  const guint *leads; /* which ones; NULL for all */
  guint n_leads;
  /* Output sample k is the mean of input samples k x stride .. (k + 1) x stride - 1, taken before
   * filtering; 0 or 1 keeps the rate. */
  guint stride;
  gboolean unfiltered;
} EpLeadChoice;

/* The result does not depend on how the input is cut into blocks. A missing input gives NaN.
 * Filters start, and start again after a gap, as if the first value had always been there. After
 * 50 ms or more at a rail they start again too, and follow the baseline quickly for a while. */
typedef struct EpLeadStream EpLeadStream;

EpLeadStream *ep_lead_stream_new (const EpStream *stream, const EpSetup *setup,
                                  const EpLeadChoice *choice);
void ep_lead_stream_free (EpLeadStream *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpLeadStream, ep_lead_stream_free)

/* The only channels that it reads, in rising order. */
const guint *ep_lead_stream_channels (const EpLeadStream *self, guint *n_channels);

/* Output sample k of the @index-th chosen lead shows the heart at sample k x stride + this. It
 * allows for the channel's sampling offset, the stride and the low-pass delay. */
gdouble ep_lead_stream_shift_samples (const EpLeadStream *self, guint index);

/* How many output samples of the @index-th chosen lead have been at a rail so far. */
guint ep_lead_stream_n_clipped (const EpLeadStream *self, guint index);

/* Writes [sample][chosen lead] to @out, which has room for block->n_samples / stride + 1 rows, and
 * returns which output samples those are. Does not allocate. */
EpSpan ep_lead_stream_push (EpLeadStream *self, const EpBlock *block, gfloat *out);

/* An array of the guint channels that are in any of @n_lists @lists, in rising order. List i holds
 * @lengths[i] channels, each under @n_channels. */
GArray *ep_channels_join (const guint *const *lists, const guint *lengths, gsize n_lists,
                          guint n_channels);
