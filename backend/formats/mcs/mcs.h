/* What the parts of the reader for Multi Channel Systems share. */
#pragma once

#include "store/session/hdf.h"

/* mcs-tables.c. Tables are compound datasets, whose members are read by name, since each version of
 * the format adds more. They may have up to EP_MAX_CHANNELS rows. */

/* The rows of @table; 0 where it is absent. */
gsize ep_mcs_count_rows (hid_t table);

/* The member @name of each row; NULL where it is absent or unreadable. */
gint64 *ep_mcs_read_numbers (hid_t table, const char *name);
EpText *ep_mcs_read_texts (hid_t table, const char *name);

/* The attribute @name of @object, of fixed or variable length and trimmed; or "". */
EpText ep_mcs_read_attribute (hid_t object, const char *name);

/* The dataset @name, unless it is absent or its values are kept in another file; then negative. */
hid_t ep_mcs_open_dataset (hid_t group, const char *name, hid_t access);

/* Whether @dataset has two dimensions, which @sizes then gets. */
gboolean ep_mcs_get_sizes (hid_t dataset, hsize_t sizes[2]);

/* Reads @counts rows and columns of @dataset, from @first on, as @type. */
gboolean ep_mcs_read_part (hid_t dataset, const hsize_t first[2], const hsize_t counts[2],
                           hid_t type, gpointer values);

/* The names in @group that start with @prefix, in the order of their numbers. */
GPtrArray *ep_mcs_list (hid_t group, const char *prefix);

/* mcs-layout.c. Adds to the set-up of @recording the array that its labels describe, or warns that
 * there is none. @model is the array's name, such as "60MEA200/30iR". */
void ep_mcs_add_array (EpRecording *recording, const char *model);
