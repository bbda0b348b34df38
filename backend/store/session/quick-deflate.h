/* A deflate encoder (RFC 1950 and 1951) for the byte planes of samples. General ones search a hash
 * table at every byte, which noise defeats, and take most of a core for 1024 channels at 30 kHz.
 * This one looks only where such bytes repeat: a row back, and a plane back. */
#pragma once

#include "core/base.h"

/* The farthest that a repeat can lie. */
#define EP_DEFLATE_WINDOW_BYTES 32768
/* So many bytes after the planes must be readable. */
#define EP_DEFLATE_SLACK_BYTES 8

/* The room that @size bytes may need once they are deflated. */
gsize ep_quick_deflate_bound (gsize size);

/* Writes @n_planes of @plane_bytes each, in rows of @row_bytes, to @out as a zlib stream, and
 * returns its size. Any thread. */
gsize ep_quick_deflate (const guint8 *planes, guint n_planes, gsize plane_bytes, gsize row_bytes,
                        guint8 *out);
