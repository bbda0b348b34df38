#pragma once

#include "core/base.h"

/* The checksum of HDF5's Fletcher-32 filter over @size bytes at an even address. */
guint32 ep_fletcher32 (gconstpointer data, gsize size);
