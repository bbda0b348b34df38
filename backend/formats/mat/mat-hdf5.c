/* MAT 7.3, which is HDF5. matio refuses those that other programs than MATLAB write. */
#include "formats/mat/mat-hdf5.h"

#include "store/session/hdf.h"

#define MAX_DEPTH 16
#define MAX_VALUES 100000
#define MAX_DEFLATE_RATIO 1040

typedef struct {
  const EpFile *file;
  guint n_values;
  GError **error;
} Parser;

static gboolean take_object (Parser *parser, hid_t object, EpMatValue *value, guint depth);

static gboolean
fail_value (const Parser *parser, const EpMatValue *value)
{
  return ep_fail (parser->error, EP_ERROR_DAMAGED,
                  "%s: \"%s\" is damaged, or past the limit of this computer's memory",
                  parser->file->path, value->name);
}

/* A struct is a group; links to elsewhere and MATLAB's "#refs#" are passed over. */
static gboolean
take_group (Parser *parser, hid_t group, EpMatValue *value, guint depth)
{
  H5G_info_t info = { 0 };
  H5Gget_info (group, &info);
  for (hsize_t i = 0; i < info.nlinks; i++) {
    char name[64] = "";
    H5L_info_t link;
    H5Lget_name_by_idx (group, ".", H5_INDEX_NAME, H5_ITER_INC, i, name, sizeof name, H5P_DEFAULT);
    if (name[0] == '\0')
      return fail_value (parser, value);
    if (name[0] == '#' || H5Lget_info (group, name, &link, H5P_DEFAULT) < 0
        || link.type != H5L_TYPE_HARD)
      continue;
    g_auto (EpHid) child = H5Oopen (group, name, H5P_DEFAULT);
    if (!take_object (parser, child, ep_mat_new (value, name), depth + 1))
      return FALSE;
  }
  return TRUE;
}

/* A cell array, and a field of a struct array, is a dataset of references. */
static gboolean
take_cells (Parser *parser, hid_t dataset, const hobj_ref_t *cells, EpMatValue *value, guint depth)
{
  for (gsize i = 0; i < value->n_rows * value->n_columns; i++) {
    g_auto (EpHid) cell = H5Rdereference2 (dataset, H5P_DEFAULT, H5R_OBJECT, &cells[i]);
    if (!take_object (parser, cell, ep_mat_new (value, NULL), depth + 1))
      return FALSE;
  }
  return TRUE;
}

static hid_t
memory_type (hid_t stored, EpMatValue *value)
{
  const gsize size = H5Tget_size (stored);
  const gboolean counts = H5Tget_class (stored) == H5T_INTEGER
                          && (size < 4 || (size == 4 && H5Tget_sign (stored) == H5T_SGN_2));
  value->type = counts                                            ? EP_MAT_INT32
                : size == 4 && H5Tget_class (stored) == H5T_FLOAT ? EP_MAT_SINGLE
                                                                  : EP_MAT_DOUBLE;
  if (H5Tget_class (stored) == H5T_REFERENCE)
    return H5T_STD_REF_OBJ;
  return counts                         ? H5T_NATIVE_INT32
         : value->type == EP_MAT_SINGLE ? H5T_NATIVE_FLOAT
                                        : H5T_NATIVE_DOUBLE;
}

static gboolean
take_dataset (Parser *parser, hid_t dataset, EpMatValue *value, guint depth)
{
  g_auto (EpHid) space = H5Dget_space (dataset);
  g_auto (EpHid) stored = H5Dget_type (dataset);
  const H5T_class_t class = H5Tget_class (stored);
  hsize_t sizes[3] = { 1, 1, 1 };
  if ((class != H5T_INTEGER && class != H5T_FLOAT && class != H5T_REFERENCE)
      || H5Aexists (dataset, "MATLAB_empty") > 0 || H5Sget_simple_extent_ndims (space) > 3
      || H5Sget_simple_extent_dims (space, sizes, NULL) < 0 || sizes[0] == 0 || sizes[1] == 0
      || sizes[2] == 0)
    return TRUE;
  if ((gdouble) sizes[0] * (gdouble) sizes[1] * (gdouble) sizes[2] * (gdouble) H5Tget_size (stored)
      > MAX_DEFLATE_RATIO * (gdouble) parser->file->size)
    return ep_fail (parser->error, EP_ERROR_LIMIT,
                    "%s: \"%s\" promises more than the file could hold", parser->file->path,
                    value->name);
  if (H5Sget_simple_extent_ndims (space) == 3) {
    value->n_pages = sizes[0];
    value = ep_mat_new (value, EP_MAT_PAGES);
    sizes[0] *= sizes[1];
    sizes[1] = sizes[2];
  }
  const hid_t type = memory_type (stored, value);
  const gsize size = sizes[0] * sizes[1] * H5Tget_size (type);
  g_autofree gpointer data = g_try_malloc0 (size);
  if (data == NULL || H5Dread (dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0)
    return fail_value (parser, value);
  value->n_rows = sizes[1];
  value->n_columns = sizes[0];
  if (class == H5T_REFERENCE)
    return take_cells (parser, dataset, data, value, depth);
  value->is_text = g_str_equal (ep_hdf_text_attribute (dataset, "MATLAB_class"), "char");
  value->data = g_bytes_new_take (g_steal_pointer (&data), size);
  return TRUE;
}

static gboolean
take_object (Parser *parser, hid_t object, EpMatValue *value, guint depth)
{
  if (depth > MAX_DEPTH || ++parser->n_values > MAX_VALUES)
    return ep_fail (parser->error, EP_ERROR_LIMIT,
                    "%s: past the limit of %d arrays, nested %d deep", parser->file->path,
                    MAX_VALUES, MAX_DEPTH);
  if (object < 0)
    return fail_value (parser, value);
  return H5Iget_type (object) == H5I_DATASET ? take_dataset (parser, object, value, depth)
                                             : take_group (parser, object, value, depth);
}

gboolean
ep_mat_read_hdf5 (const EpFile *file, EpMatValue *root, GError **error)
{
  g_auto (EpHid) access = ep_hdf_reading_access ();
  g_auto (EpHid) mat = H5Fopen (file->path, H5F_ACC_RDONLY, access);
  if (mat < 0)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "%s: the MAT 7.3 file is cut short or damaged; save it again", file->path);
  return take_object (&(Parser){ file, 0, error }, mat, root, 0);
}
