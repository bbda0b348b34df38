/* Writes the Utah `ts` struct through matio, which needs it whole in memory. */
#include "formats/common/writer.h"
#include "formats/mat/fiducials.h"
#include "formats/mat/mat.h"

#include <matio.h>

#define MAX_VALUES 250000000

typedef struct {
  const EpStream *stream;
  gdouble *factors; /* to mV, for voltages */
  gdouble *values;
} Matrix;

static gboolean
take_block (const EpBlock *block, gpointer data, GError **error)
{
  const Matrix *self = data;
  const guint width = self->stream->n_channels;
  gdouble *out = self->values + block->start * width;
  for (gsize i = 0; i < (gsize) block->n_samples * width; i++)
    out[i] = ep_stream_value (self->stream, (guint) (i % width), block->rows[i])
             * self->factors[i % width];
  return TRUE;
}

static matvar_t *
numbers (gsize n_rows, gsize n_columns, gdouble *values, int flags)
{
  return Mat_VarCreate (NULL, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, (size_t[]){ n_rows, n_columns },
                        values, flags);
}

static matvar_t *
number (gdouble value)
{
  return numbers (1, 1, &value, 0);
}

static matvar_t *
text (const char *utf8)
{
  return Mat_VarCreate (NULL, MAT_C_CHAR, MAT_T_UTF8, 2,
                        (size_t[]){ 1, (size_t) g_utf8_strlen (utf8, -1) }, (void *) utf8, 0);
}

static matvar_t *
fiducials (const EpExportJob *job)
{
  const guint width = job->recording->stream->n_channels;
  const gdouble *lists[]
      = { job->request->activation_samples, job->request->repolarisation_samples };
  const size_t n_lists = (size_t) (lists[0] != NULL) + (lists[1] != NULL);
  g_autoptr (GArray) events = ep_export_job_events (job);
  const guint n_events = events->len;
  for (guint i = n_events; i-- > 0;)
    if (ep_fiducial_type (g_array_index (events, EpEvent, i).text) < 0)
      g_array_remove_index (events, i);
  if (events->len < n_events)
    ep_export_job_warn (job, "this format has no place for events: %u are left out",
                        n_events - events->len);
  matvar_t *fids = Mat_VarCreateStruct (NULL, 2, (size_t[]){ 1, n_lists + events->len },
                                        (const char *[]){ "type", "value" }, 2);
  g_autofree gdouble *frames = g_new (gdouble, width);
  for (gsize i = 0, place = 0; i < G_N_ELEMENTS (lists); i++) {
    if (lists[i] == NULL)
      continue;
    for (guint c = 0; c < width; c++)
      frames[c] = lists[i][job->channels[c]] - (gdouble) job->first_sample;
    Mat_VarSetStructFieldByName (fids, "type", place,
                                 number (i == 0 ? EP_FID_ACTIVATION : EP_FID_RECOVERY));
    Mat_VarSetStructFieldByName (fids, "value", place++, numbers (width, 1, frames, 0));
  }
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    Mat_VarSetStructFieldByName (fids, "type", n_lists + i,
                                 number (ep_fiducial_type (event->text)));
    Mat_VarSetStructFieldByName (fids, "value", n_lists + i, number (event->sample));
  }
  return fids;
}

static matvar_t *
make_struct (const EpExportJob *job, gdouble *values)
{
  const EpStream *stream = job->recording->stream;
  const gsize n_frames = (gsize) job->recording->n_samples;
  size_t column[] = { stream->n_channels, 1 };
  g_autofree gdouble *bad = g_new (gdouble, stream->n_channels);
  matvar_t *names = Mat_VarCreate (NULL, MAT_C_CELL, MAT_T_CELL, 2, column, NULL, 0);
  matvar_t *units = Mat_VarCreate (NULL, MAT_C_CELL, MAT_T_CELL, 2, column, NULL, 0);
  for (guint c = 0; c < stream->n_channels; c++) {
    const EpChannel *channel = &stream->channels[c];
    bad[c] = channel->bad || ep_setup_lead (job->recording->setup, c)->use == EP_USE_EXCLUDED;
    Mat_VarSetCell (names, (int) c, text (channel->name));
    Mat_VarSetCell (units, (int) c,
                    text (ep_unit_to_mv (channel->unit) != 0 ? "mV" : channel->unit));
  }
  const char *keys[] = { "potvals",  "numleads",  "numframes", "samplefrequency", "unit", "label",
                         "leadinfo", "leadnames", "leadunits", "simulated",       "fids" };
  matvar_t *fields[] = { numbers (stream->n_channels, n_frames, values, MAT_F_DONT_COPY_DATA),
                         number (stream->n_channels),
                         number ((gdouble) n_frames),
                         number (stream->rate_hz),
                         text ("mV"),
                         text (stream->origin),
                         numbers (stream->n_channels, 1, bad, 0),
                         names,
                         units,
                         number (stream->simulated),
                         fiducials (job) };
  matvar_t *ts = Mat_VarCreateStruct ("ts", 2, (size_t[]){ 1, 1 }, keys, G_N_ELEMENTS (keys));
  for (gsize i = 0; i < G_N_ELEMENTS (keys); i++)
    Mat_VarSetStructFieldByIndex (ts, i, 0, fields[i]);
  return ts;
}

gboolean
ep_write_utah (const EpExportJob *job, GError **error)
{
  const EpStream *stream = job->recording->stream;
  const gint64 n_frames = job->recording->n_samples;
  g_autoptr (EpOutput) output = ep_output_new (job->path, job->request->overwrite, error);
  if (output == NULL)
    return FALSE;
  g_autofree gdouble *values = n_frames <= MAX_VALUES / stream->n_channels
                                   ? g_try_new (gdouble, (gsize) n_frames * stream->n_channels)
                                   : NULL;
  if (values == NULL)
    return ep_fail (error, EP_ERROR_LIMIT,
                    "%s: past the limit of 2 GB for a MAT variable, or of this computer's memory; "
                    "export a shorter range",
                    job->path);
  g_autofree gdouble *factors = g_new (gdouble, stream->n_channels);
  for (guint c = 0; c < stream->n_channels; c++)
    factors[c] = ep_unit_to_mv (stream->channels[c].unit) != 0
                     ? ep_unit_to_mv (stream->channels[c].unit)
                     : 1;
  if (!ep_export_job_scan (job, take_block, &(Matrix){ stream, factors, values }, 0, 1, error))
    return FALSE;
  if (job->recording->gaps->len > 0)
    ep_export_job_warn (job, "this format has no list of gaps: their samples are NaN");
  mat_t *mat = Mat_CreateVer (output->scratch_path, "MATLAB 5.0 MAT-file, written by Epicard",
                              MAT_FT_MAT5);
  matvar_t *ts = make_struct (job, values);
  if (mat != NULL) {
    Mat_VarWrite (mat, ts, MAT_COMPRESSION_NONE);
    Mat_Close (mat);
  }
  Mat_VarFree (ts);
  /* matio does not report a failed write, so the file is parsed again. */
  g_autoptr (EpMatValue) root = ep_mat_read (output->file, NULL);
  if (root == NULL || ep_mat_holder (root, "simulated") == NULL)
    return ep_fail (error, EP_ERROR_IO, "%s: could not be written whole; is the disk full?",
                    job->path);
  return ep_output_publish (output, error);
}
