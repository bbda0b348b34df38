/* Writes a WFDB record: in format 16 where the counts fit, and otherwise in format 32. */
#include "formats/common/writer.h"
#include "formats/wfdb/wfdb.h"

#include <unistd.h>

#define FLOAT_COUNTS 1e9
#define MAX_AUX_BYTES 255

/* A word is what is stored, times `factor`, plus `shift`. */
typedef struct {
  gdouble factor;
  gdouble shift;
  gdouble gain;
  gdouble baseline;
  gint32 first;
  guint16 checksum;
} Signal;

typedef struct {
  const EpStream *stream;
  EpOutput *output;
  Signal *signals;
  guint word_bytes;
} Writer;

/* The baseline is a whole number, so counts are kept only where their offset is one too. */
static gboolean
plan_signal (const EpStream *stream, guint c, EpChannelRange range, Signal *signal)
{
  const EpChannel *channel = &stream->channels[c];
  const gdouble baseline = -channel->offset / channel->scale;
  *signal = (Signal){ 1, 0, 1 / channel->scale, rint (baseline) + 0.0 };
  if (stream->sample_type == EP_SAMPLE_COUNTS && fabs (baseline - rint (baseline)) < 1e-6
      && fabs (baseline) < G_MAXINT32)
    return range.low > G_MININT16 && range.high <= G_MAXINT16;
  const gdouble peak = MAX (fabs (range.low * channel->scale + channel->offset),
                            fabs (range.high * channel->scale + channel->offset));
  const gdouble gain = peak > 1e-30 ? pow (10, floor (log10 (FLOAT_COUNTS / peak))) : 1;
  *signal = (Signal){ channel->scale * gain, channel->offset * gain, gain, 0 };
  return FALSE;
}

static gboolean
write_block (const EpBlock *block, gpointer data, GError **error)
{
  const Writer *self = data;
  const gsize n_words = (gsize) block->n_samples * self->stream->n_channels;
  const gint32 invalid = self->word_bytes == 2 ? G_MININT16 : G_MININT32;
  g_autofree guint8 *bytes = g_malloc_n (n_words, self->word_bytes);
  for (gsize i = 0; i < n_words; i++) {
    Signal *signal = &self->signals[i % self->stream->n_channels];
    const EpSample sample = block->rows[i];
    const gdouble stored = self->stream->sample_type == EP_SAMPLE_FLOATS ? (gdouble) sample.value
                           : sample.count == EP_COUNT_MISSING            ? (gdouble) NAN
                                                                         : sample.count;
    const gint32 word
        = isfinite (stored) ? (gint32) lrint (stored * signal->factor + signal->shift) : invalid;
    if (block->start == 0 && i < self->stream->n_channels)
      signal->first = word;
    signal->checksum = (guint16) (signal->checksum + (guint32) word);
    for (guint k = 0; k < self->word_bytes; k++)
      bytes[i * self->word_bytes + k] = (guint8) ((guint32) word >> 8 * k);
  }
  return ep_output_append (self->output, bytes, n_words * self->word_bytes, error);
}

static gboolean
write_header (const Writer *self, const EpExportJob *job, const char *name, EpOutput *output,
              GError **error)
{
  const EpStream *stream = self->stream;
  char number[G_ASCII_DTOSTR_BUF_SIZE];
  g_autoptr (GDateTime) start
      = stream->start_time_us != 0
            ? g_date_time_new_from_unix_local (stream->start_time_us / G_USEC_PER_SEC)
            : NULL;
  g_autofree char *clock = start != NULL ? g_date_time_format (start, " %H:%M:%S %d/%m/%Y") : NULL;
  g_autoptr (GString) text = g_string_new (name);
  g_string_append_printf (text, " %u %s %lld%s\n", stream->n_channels,
                          g_ascii_formatd (number, sizeof number, "%.15g", stream->rate_hz),
                          (long long) job->recording->n_samples, ep_text_or_empty (clock));
  for (guint c = 0; c < stream->n_channels; c++) {
    const Signal *signal = &self->signals[c];
    const EpChannel *channel = &stream->channels[c];
    /* Other readers drop what is not ASCII, which would turn microvolts into volts. */
    g_autoptr (GString) plain = g_string_new (channel->unit[0] != '\0' ? channel->unit : "NU");
    g_string_replace (plain, "\u00b5", "u", 0);
    g_string_replace (plain, "\u03bc", "u", 0);
    g_autofree char *unit = g_strdelimit (g_str_to_ascii (plain->str, "C"), " \t\r\n", '_');
    g_autofree char *label = g_strdelimit (g_strdup (channel->name), "\t\r\n", ' ');
    g_string_append_printf (
        text, "%s.dat %u %s(%.0f)/%s %u 0 %d %d 0 %s\n", name, 8 * self->word_bytes,
        g_ascii_formatd (number, sizeof number, "%.15g", signal->gain), signal->baseline, unit,
        8 * self->word_bytes, signal->first, (gint16) signal->checksum, label);
  }
  if (stream->simulated)
    g_string_append (text, "# Simulated data\n");
  return ep_output_append (output, text->str, text->len, error);
}

static void
put_word (GString *bytes, guint word)
{
  g_string_append_c (g_string_append_c (bytes, (char) word), (char) (word >> 8));
}

static gboolean
write_annotations (const GArray *events, EpOutput *output, GError **error)
{
  static const char symbols[] = EP_WFDB_SYMBOLS;
  g_autoptr (GString) bytes = g_string_new (NULL);
  gint64 time = 0;
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    const char *text = event->text[0] != '\0' ? event->text : event->kind;
    const gboolean coded = g_str_equal (event->kind, EP_EVENT_ANNOTATION) && text[0] != ' '
                           && (text[1] == '\0' || g_str_has_prefix (text + 1, " ("));
    const char *symbol = coded ? strchr (symbols, text[0]) : NULL;
    gint64 step = MAX (llround (event->sample) - time, 0);
    time += step;
    for (guint skip = 0; step > 1023; step -= skip) {
      skip = (guint) MIN (step, G_MAXINT32);
      put_word (bytes, EP_WFDB_SKIP << 10);
      put_word (bytes, skip >> 16);
      put_word (bytes, skip);
    }
    put_word (bytes, (guint) ((symbol != NULL ? symbol - symbols : EP_WFDB_NOTE) << 10 | step));
    text += symbol != NULL ? MIN (strlen (text), 2) : 0;
    const gsize length = strnlen (text, MAX_AUX_BYTES);
    if (length > 0)
      put_word (bytes, EP_WFDB_AUX << 10 | (guint) length);
    g_string_append_len (g_string_append_len (bytes, text, (gssize) length), "",
                         (gssize) length % 2);
  }
  put_word (bytes, 0);
  return ep_output_append (output, bytes->str, bytes->len, error);
}

/* The header comes last, so that no record is seen without its signals. */
static gboolean
publish_all (EpOutput *const outputs[3], GError **error)
{
  for (gsize i = 0; i < 3; i++)
    if (outputs[i] != NULL && !ep_output_publish (outputs[i], error)) {
      while (i-- > 0)
        if (outputs[i] != NULL)
          unlink (outputs[i]->file->path);
      return FALSE;
    }
  return TRUE;
}

gboolean
ep_write_wfdb (const EpExportJob *job, GError **error)
{
  const EpStream *stream = job->recording->stream;
  const gboolean overwrite = job->request->overwrite;
  g_autofree char *stem = g_strndup (job->path, strlen (job->path) - strlen (".hea"));
  g_autofree char *name = g_path_get_basename (stem);
  g_autofree char *data_path = g_strconcat (stem, ".dat", NULL);
  g_autofree char *notes_path = g_strconcat (stem, ".atr", NULL);
  if (!g_regex_match_simple ("^[A-Za-z0-9_-]+$", name, G_REGEX_RAW, 0))
    return ep_fail (error, EP_ERROR_USAGE,
                    "%s: the name of a WFDB record may hold only letters, digits, - and _",
                    job->path);
  g_autoptr (GArray) events = ep_export_job_events (job);
  /* Annotations left by an earlier record of this name would be taken for this one's. */
  const gboolean annotated = events->len > 0 || g_file_test (notes_path, G_FILE_TEST_EXISTS);
  g_autoptr (EpOutput) header = ep_output_new (job->path, overwrite, error);
  g_autoptr (EpOutput) data = header != NULL ? ep_output_new (data_path, overwrite, error) : NULL;
  g_autoptr (EpOutput) notes
      = data != NULL && annotated ? ep_output_new (notes_path, overwrite, error) : NULL;
  g_autofree EpChannelRange *ranges = data != NULL && (notes != NULL || !annotated)
                                          ? ep_export_job_measure (job, NULL, error)
                                          : NULL;
  if (ranges == NULL)
    return FALSE;
  g_autofree Signal *signals = g_new (Signal, stream->n_channels);
  Writer self = { stream, data, signals, 2 };
  for (guint c = 0; c < stream->n_channels; c++)
    if (!plan_signal (stream, c, ranges[c], &signals[c]))
      self.word_bytes = 4;
  guint n_cut = 0;
  for (guint i = 0; i < events->len; i++)
    n_cut += strlen (g_array_index (events, EpEvent, i).text) > MAX_AUX_BYTES ? 1 : 0;
  if (n_cut > 0)
    ep_export_job_warn (job, "%u of the notes are cut to the %d bytes that this format holds",
                        n_cut, MAX_AUX_BYTES);
  if (job->recording->gaps->len > 0)
    ep_export_job_warn (job,
                        "this format has no list of gaps: their samples hold its invalid value");
  return ep_export_job_scan (job, write_block, &self, 0.4, 1, error)
         && write_header (&self, job, name, header, error)
         && (notes == NULL || write_annotations (events, notes, error))
         && publish_all ((EpOutput *[]){ data, notes, header }, error);
}
