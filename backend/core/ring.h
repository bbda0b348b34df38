/* The lock-free ring between the acquisition thread and everything else.
 *
 * One thread writes and never waits: it overwrites the oldest rows. Any number read, by sample
 * index and without registering, so no reader can cost the writer or another reader a sample.
 * A gap takes no room. */
#pragma once

#include "core/stream.h"

typedef struct EpRing EpRing;

/* Holds the last @capacity_samples rows. Reference-counted. */
EpRing *ep_ring_new (guint n_channels, gint64 capacity_samples);
EpRing *ep_ring_ref (EpRing *ring);
void ep_ring_unref (EpRing *ring);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpRing, ep_ring_unref)

gint64 ep_ring_capacity (const EpRing *ring);

/* @block must not start before the last one ended. The writer only; real-time safe. */
void ep_ring_write (EpRing *ring, const EpBlock *block);

/* From the oldest sample held to the end of the newest. Any thread; real-time safe. */
EpSpan ep_ring_span (const EpRing *ring);

/* How many rows at or after sample @from are held. Any thread; real-time safe. */
gint64 ep_ring_rows_from (const EpRing *ring, gint64 from);

/* Copies the first unbroken run held within @wanted, of at most @max_samples, into @rows. The block
 * is empty where there is none. One that starts after @wanted does means that the samples between
 * were never taken, or are overwritten. Any thread; real-time safe. */
EpBlock ep_ring_read (const EpRing *ring, EpSpan wanted, guint max_samples, EpSample *rows);

/* The same, but copies only the @n_channels listed in @channels, to their usual places in @rows. */
EpBlock ep_ring_read_channels (const EpRing *ring, EpSpan wanted, guint max_samples,
                               const guint *channels, guint n_channels, EpSample *rows);
