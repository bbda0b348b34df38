/* Writes signal CSV. printf() would take most of the time, so digits are made here. */
#include "core/cell.h"
#include "formats/common/writer.h"

#define CELL_BYTES 32
#define MAX_DECIMALS 18

static const gdouble powers[MAX_DECIMALS + 1]
    = { 1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8, 1e9,
        1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18 };

typedef struct {
  const EpStream *stream;
  EpOutput *output;
  gint *decimals; /* for each channel of counts */
  char *text;
} Writer;

static char *
put_number (char *out, gdouble value, gint decimals, gboolean trim)
{
  const gdouble scaled = decimals >= 0 && decimals <= MAX_DECIMALS
                             ? fabs (value) * powers[decimals] + 0.5
                             : (gdouble) INFINITY;
  if (!(scaled < 9e18))
    return out + strlen (g_ascii_formatd (out, CELL_BYTES - 1, "%.15g", value));
  guint64 whole = (guint64) (gint64) scaled;
  *out = '-';
  out += value < 0 && whole != 0;
  for (; trim && decimals > 0 && whole % 10 == 0; decimals--)
    whole /= 10;
  char digits[CELL_BYTES];
  gint n_digits = 0;
  for (; whole > 0 || n_digits <= decimals; whole /= 10)
    digits[n_digits++] = (char) ('0' + whole % 10);
  while (n_digits > 0) {
    if (n_digits == decimals)
      *out++ = '.';
    *out++ = digits[--n_digits];
  }
  return out;
}

/* Seven digits where they give the same float back, and otherwise the nine that always do. */
static gint
float_decimals (gdouble value)
{
  const gint decimals = value != 0 ? 6 - (gint) floor (log10 (fabs (value))) : 0;
  if (decimals < 0 || decimals > MAX_DECIMALS)
    return decimals < -2 ? 0 : decimals + 2;
  return (gfloat) (rint (value * powers[decimals]) / powers[decimals]) == (gfloat) value
             ? decimals
             : decimals + 2;
}

/* Exact where the scale is a short decimal, and otherwise to a ten-thousandth of a count. */
static gint
count_decimals (const EpChannel *channel)
{
  gint decimals = 0;
  for (; decimals <= MAX_DECIMALS; decimals++) {
    const gdouble step = fabs (channel->scale) * powers[decimals];
    const gdouble offset = channel->offset * powers[decimals];
    if (decimals >= 6 && step >= 1e4)
      break;
    if (rint (step) > 0 && fabs (step - rint (step)) < 1e-9 && fabs (offset - rint (offset)) < 1e-6)
      break;
  }
  return decimals;
}

static gboolean
write_block (const EpBlock *block, gpointer data, GError **error)
{
  const Writer *self = data;
  const EpStream *stream = self->stream;
  const EpSample *sample = block->rows;
  char *out = self->text;
  for (guint n = 0; n < block->n_samples; n++) {
    out = put_number (out, (gdouble) (block->start + n) / stream->rate_hz, 9, FALSE);
    for (guint c = 0; c < stream->n_channels; c++) {
      const gdouble value = ep_stream_value (stream, c, *sample++);
      *out++ = ',';
      if (isfinite (value))
        out = put_number (out, value,
                          stream->sample_type == EP_SAMPLE_FLOATS ? float_decimals (value)
                                                                  : self->decimals[c],
                          TRUE);
    }
    *out++ = '\n';
  }
  return ep_output_append (self->output, self->text, (gsize) (out - self->text), error);
}

gboolean
ep_write_csv (const EpExportJob *job, GError **error)
{
  const EpStream *stream = job->recording->stream;
  g_autoptr (EpOutput) output = ep_output_new (job->path, job->request->overwrite, error);
  g_autofree gint *decimals = g_new (gint, stream->n_channels);
  g_autofree char *text = g_malloc_n (
      (gsize) ep_stream_block_samples (stream) * (stream->n_channels + 1), CELL_BYTES);
  g_autoptr (GString) header = g_string_new ("time_s");
  for (guint c = 0; c < stream->n_channels; c++) {
    const EpChannel *channel = &stream->channels[c];
    g_autofree char *heading = g_strdup_printf ("%s (%s)", channel->name,
                                                channel->unit[0] != '\0' ? channel->unit : "a.u.");
    g_autofree char *cell = ep_cell_quote (heading);
    g_string_append_printf (header, ",%s", cell);
    decimals[c] = count_decimals (channel);
  }
  g_string_append_c (header, '\n');
  g_autoptr (GArray) events = ep_export_job_events (job);
  if (events->len > 0)
    ep_export_job_warn (job, "this format has no place for events: %u are left out", events->len);
  Writer writer = { stream, output, decimals, text };
  return output != NULL && ep_output_append (output, header->str, header->len, error)
         && ep_export_job_scan (job, write_block, &writer, 0, 1, error)
         && ep_output_publish (output, error);
}
