/* The waveform blocks of Intan's RHX, from a stream of bytes that may be cut anywhere.
 * Only ep_rhx_parser_new() allocates. */
#pragma once

#include "core/base.h"

/* Gets a frame's little-endian @words. @n_lost frames came before it; -1 where the time stamps
 * have started again. */
typedef void (*EpRhxFrameFunc) (const guint8 *words, gint64 n_lost, gpointer data);

typedef struct EpRhxParser EpRhxParser;

EpRhxParser *ep_rhx_parser_new (guint n_words, EpRhxFrameFunc take, gpointer data);
void ep_rhx_parser_free (EpRhxParser *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpRhxParser, ep_rhx_parser_free)

/* Returns FALSE, from then on, once the stream is not in blocks of that many words. No frame of
 * such a block is passed on. */
gboolean ep_rhx_parser_push (EpRhxParser *self, const guint8 *bytes, gsize size);
