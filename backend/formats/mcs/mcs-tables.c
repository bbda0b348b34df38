#include "formats/mcs/mcs.h"

#define MAX_TEXT_BYTES 4096
#define MAX_LINKS 4096

gsize
ep_mcs_count_rows (hid_t table)
{
  g_auto (EpHid) space = H5Dget_space (table);
  const hssize_t n_rows = H5Sget_simple_extent_npoints (space);
  return (gsize) MAX (n_rows, 0);
}

/* The stored type of the member @name; negative where there is none, or the table is too long. */
static hid_t
member_type (hid_t table, const char *name)
{
  g_auto (EpHid) row = H5Dget_type (table);
  const int index = H5Tget_member_index (row, name);
  const gsize n_rows = ep_mcs_count_rows (table);
  return index >= 0 && n_rows > 0 && n_rows <= EP_MAX_CHANNELS
             ? H5Tget_member_type (row, (unsigned) index)
             : H5I_INVALID_HID;
}

static gpointer
read_member (hid_t table, const char *name, hid_t type)
{
  const gsize size = H5Tget_size (type);
  g_auto (EpHid) row = H5Tcreate (H5T_COMPOUND, size);
  g_autofree gpointer values = g_malloc0_n (ep_mcs_count_rows (table), size);
  return H5Tinsert (row, name, 0, type) >= 0
                 && H5Dread (table, row, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0
             ? g_steal_pointer (&values)
             : NULL;
}

gint64 *
ep_mcs_read_numbers (hid_t table, const char *name)
{
  g_auto (EpHid) stored = member_type (table, name);
  return stored >= 0 ? read_member (table, name, H5T_NATIVE_INT64) : NULL;
}

/* The type in which to read text that is @stored; negative where it is no text. */
static hid_t
text_type (hid_t stored)
{
  if (H5Tget_class (stored) != H5T_STRING)
    return H5I_INVALID_HID;
  const hid_t type = H5Tcopy (H5T_C_S1);
  H5Tset_size (type, H5Tis_variable_str (stored) > 0 ? H5T_VARIABLE : MAX_TEXT_BYTES);
  H5Tset_cset (type, H5Tget_cset (stored));
  return type;
}

/* The text that was read as @type into @value. Text of variable length is freed. */
static EpText
take_text (hid_t type, gpointer value)
{
  char *allocated = H5Tis_variable_str (type) > 0 ? *(char **) value : NULL;
  g_autofree char *text = g_strndup (
      H5Tis_variable_str (type) > 0 ? ep_text_or_empty (allocated) : value, MAX_TEXT_BYTES);
  H5free_memory (allocated);
  return ep_text (g_strstrip (text));
}

EpText *
ep_mcs_read_texts (hid_t table, const char *name)
{
  g_auto (EpHid) stored = member_type (table, name);
  g_auto (EpHid) type = text_type (stored);
  g_autofree char *values = type >= 0 ? read_member (table, name, type) : NULL;
  if (values == NULL)
    return NULL;
  const gsize n_rows = ep_mcs_count_rows (table);
  EpText *texts = g_new (EpText, n_rows);
  for (gsize i = 0; i < n_rows; i++)
    texts[i] = take_text (type, values + i * H5Tget_size (type));
  return texts;
}

EpText
ep_mcs_read_attribute (hid_t object, const char *name)
{
  g_auto (EpHid) attribute = H5Aopen (object, name, H5P_DEFAULT);
  g_auto (EpHid) space = H5Aget_space (attribute);
  g_auto (EpHid) stored = H5Aget_type (attribute);
  g_auto (EpHid) type = text_type (stored);
  g_autofree gpointer value = g_malloc0 (MAX_TEXT_BYTES);
  return H5Sget_simple_extent_npoints (space) == 1 && H5Aread (attribute, type, value) >= 0
             ? take_text (type, value)
             : ep_text ("");
}

hid_t
ep_mcs_open_dataset (hid_t group, const char *name, hid_t access)
{
  H5L_info_t link;
  if (H5Lget_info (group, name, &link, H5P_DEFAULT) < 0 || link.type != H5L_TYPE_HARD)
    return H5I_INVALID_HID;
  g_auto (EpHid) dataset = H5Dopen2 (group, name, access);
  g_auto (EpHid) creation = H5Dget_create_plist (dataset);
  if (H5Pget_external_count (creation) != 0 || H5Pget_layout (creation) == H5D_VIRTUAL)
    return H5I_INVALID_HID;
  H5Iinc_ref (dataset);
  return dataset;
}

gboolean
ep_mcs_get_sizes (hid_t dataset, hsize_t sizes[2])
{
  g_auto (EpHid) space = H5Dget_space (dataset);
  return H5Sget_simple_extent_ndims (space) == 2
         && H5Sget_simple_extent_dims (space, sizes, NULL) == 2;
}

gboolean
ep_mcs_read_part (hid_t dataset, const hsize_t first[2], const hsize_t counts[2], hid_t type,
                  gpointer values)
{
  g_auto (EpHid) stored = H5Dget_space (dataset);
  g_auto (EpHid) wanted = H5Screate_simple (2, counts, NULL);
  return H5Sselect_hyperslab (stored, H5S_SELECT_SET, first, NULL, counts, NULL) >= 0
         && H5Dread (dataset, type, wanted, stored, H5P_DEFAULT, values) >= 0;
}

static gint
compare_numbered (gconstpointer first, gconstpointer second)
{
  const char *one = *(const char *const *) first;
  const char *other = *(const char *const *) second;
  return strlen (one) != strlen (other) ? (strlen (one) > strlen (other) ? 1 : -1)
                                        : strcmp (one, other);
}

GPtrArray *
ep_mcs_list (hid_t group, const char *prefix)
{
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);
  H5G_info_t info = { 0 };
  H5Gget_info (group, &info);
  for (hsize_t i = 0; i < MIN (info.nlinks, MAX_LINKS); i++) {
    char name[64] = "";
    H5L_info_t link;
    H5Lget_name_by_idx (group, ".", H5_INDEX_NAME, H5_ITER_INC, i, name, sizeof name, H5P_DEFAULT);
    if (g_str_has_prefix (name, prefix) && H5Lget_info (group, name, &link, H5P_DEFAULT) >= 0
        && link.type == H5L_TYPE_HARD)
      g_ptr_array_add (names, g_strdup (name));
  }
  g_ptr_array_sort (names, compare_numbered);
  return names;
}
