/* Unpacks the compressed arrays of MAT files. */
#pragma once

#include "core/base.h"

/* Unpacks @packed, which lies in a mapped file, into a private temporary file that has no name, and
 * maps that. So a long array takes no more memory than a short one. NULL where it does not unpack
 * to exactly @size bytes, or the temporary folder has too little room. */
GBytes *ep_inflate_to_disk (const guint8 *packed, gsize packed_size, gsize size);
