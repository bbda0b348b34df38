/* MAT 7.3, which is HDF5, through matio. */
#include "formats/mat.h"

#include <hdf5.h>
#include <matio.h>

#define MAX_DEPTH 16
#define MAX_DEFLATE_RATIO 1040

static gsize
n_children (matvar_t *variable)
{
  const gboolean container
      = variable->class_type == MAT_C_STRUCT || variable->class_type == MAT_C_CELL;
  return container && variable->data != NULL ? variable->nbytes / sizeof (matvar_t *) : 0;
}

/* What reading @variable, whose description alone is known, would allocate. */
static gdouble
promised_bytes (matvar_t *variable, guint depth)
{
  if (variable == NULL || depth > MAX_DEPTH)
    return 0;
  gdouble size = (gdouble) Mat_SizeOfClass ((int) variable->class_type);
  for (gint i = 0; i < variable->rank; i++)
    size *= (gdouble) variable->dims[i];
  for (gsize i = 0; i < n_children (variable); i++)
    size += promised_bytes (((matvar_t **) variable->data)[i], depth + 1);
  return size;
}

static void
convert (matvar_t *variable, EpMatValue *parent, const char *name, guint depth)
{
  EpMatValue *value = ep_mat_new (parent, name);
  if (variable == NULL || variable->rank != 2 || variable->data == NULL || depth > MAX_DEPTH)
    return;
  value->n_rows = variable->dims[0];
  value->n_columns = variable->dims[1];
  const gsize n_fields
      = variable->class_type == MAT_C_STRUCT ? Mat_VarGetNumberOfFields (variable) : 0;
  EpMatValue *record = value;
  for (gsize i = 0; i < n_children (variable); i++) {
    if (n_fields > 0 && i % n_fields == 0)
      record = ep_mat_new (value, NULL);
    convert (((matvar_t **) variable->data)[i], record,
             n_fields > 0 ? Mat_VarGetStructFieldnames (variable)[i % n_fields] : "", depth + 1);
  }
  value->is_text = variable->class_type == MAT_C_CHAR;
  value->type = variable->data_type == MAT_T_UTF16  ? EP_MAT_UINT16
                : variable->data_type == MAT_T_UTF8 ? EP_MAT_INT8
                                                    : (EpMatType) variable->data_type;
  const gsize size = ep_mat_type_bytes (value->type);
  if ((value->is_text || variable->class_type >= MAT_C_DOUBLE) && !variable->isComplex && size > 0
      && variable->nbytes / size >= value->n_rows * value->n_columns) {
    value->data
        = g_bytes_new_with_free_func (variable->data, variable->nbytes, free, variable->data);
    variable->data = NULL;
  }
}

gboolean
ep_mat_read_hdf5 (const EpFile *file, EpMatValue *root, GError **error)
{
  H5Eset_auto2 (H5E_DEFAULT, NULL, NULL);
  mat_t *mat = Mat_Open (file->path, MAT_ACC_RDONLY);
  if (mat == NULL)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "%s: the MAT 7.3 file is cut short or damaged; save it again", file->path);
  gboolean sound = TRUE;
  for (matvar_t *variable; sound && (variable = Mat_VarReadNextInfo (mat)) != NULL;) {
    if (promised_bytes (variable, 0) > MAX_DEFLATE_RATIO * (gdouble) file->size)
      sound = ep_fail (error, EP_ERROR_LIMIT, "%s: \"%s\" promises more than the file could hold",
                       file->path, variable->name);
    else if (variable->class_type != MAT_C_EMPTY && Mat_VarReadDataAll (mat, variable) != 0)
      sound = ep_fail (error, EP_ERROR_DAMAGED,
                       "%s: \"%s\" is damaged, or past the limit of this computer's memory",
                       file->path, variable->name);
    else
      convert (variable, root, variable->name, 0);
    Mat_VarFree (variable);
  }
  Mat_Close (mat);
  return sound;
}
