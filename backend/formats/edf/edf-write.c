/* Writes EDF+ and BDF+. The file is continuous, since many readers refuse any other. */
#include "formats/common/writer.h"
#include "formats/edf/edf.h"

#define MAX_RECORD_BYTES (4 << 20)
#define MAX_RECORDS 99999999
#define MAX_TEXT_CHARACTERS 4000 /* every record has room for the longest note */
#define SUBFIELD_BYTES 30
#define MOST_VIEWABLE_SIGNALS 640
#define CLOCK_BYTES 32

typedef struct {
  EpChannelRange physical;
  EpChannelRange digital;
} Scale;

typedef struct {
  const EpExportJob *job;
  EpOutput *output;
  guint word_bytes;
  gint64 record_samples;
  gint64 n_records;
  gdouble record_s;
  Scale *scales;
  GPtrArray *notes; /* annotation lists, put in the records as they fit */
  guint next_note;
  gsize note_bytes;
  guint8 *record;
} Writer;

/* @value, rounded by @round_to to what eight characters hold; NaN where they hold nothing near. */
static gdouble
fit (gdouble value, gdouble (*round_to) (gdouble))
{
  const gint n_whole
      = (value < 0) + (fabs (value) < 10 ? 1 : 1 + (gint) log10 (MIN (fabs (value), 1e12)));
  const gdouble power = pow (10, MAX (7 - n_whole, 0));
  return n_whole <= 8 ? round_to (value * power) / power : (gdouble) NAN;
}

static EpText
number_text (gdouble value)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  gsize length = strlen (g_ascii_formatd (text, sizeof text, "%.6f", value + 0.0));
  while (text[length - 1] == '0')
    length--;
  return ep_text_printf ("%.*s", (int) length - (text[length - 1] == '.'), text);
}

/* Returns whether the format is at least as fine as the counts of @channel. */
static gboolean
choose_scale (const EpChannel *channel, EpChannelRange stored, gboolean counts, gdouble most,
              Scale *scale)
{
  const EpChannelRange trials[]
      = { { -most - 1, most }, { stored.low, MAX (stored.high, stored.low + 1) } };
  for (gsize i = 0;
       counts && i < G_N_ELEMENTS (trials) && stored.low >= -most - 1 && stored.high <= most; i++) {
    const EpChannelRange exact = { trials[i].low * channel->scale + channel->offset,
                                   trials[i].high * channel->scale + channel->offset };
    *scale = (Scale){ { fit (exact.low, round), fit (exact.high, round) }, trials[i] };
    if (trials[i].high <= most
        && fabs (scale->physical.low - exact.low) + fabs (scale->physical.high - exact.high)
               < 1e-4 * fabs (channel->scale))
      return TRUE;
  }
  const gdouble one = stored.low * channel->scale + channel->offset;
  const gdouble other = stored.high * channel->scale + channel->offset;
  *scale = (Scale){ { fit (MIN (one, other), floor), fit (MAX (one, other), ceil) }, trials[0] };
  if (scale->physical.high == scale->physical.low)
    scale->physical.high = fit (scale->physical.low + 1, ceil);
  return one == other
         || (counts
             && (scale->physical.high - scale->physical.low) / (2 * most + 1)
                    <= fabs (channel->scale));
}

static gboolean
choose_scales (Writer *self, GError **error)
{
  const EpStream *stream = self->job->recording->stream;
  gboolean holes = FALSE;
  g_autofree EpChannelRange *ranges = ep_export_job_measure (self->job, &holes, error);
  guint n_coarse = 0;
  for (guint c = 0; ranges != NULL && c < stream->n_channels; c++) {
    const EpChannel *channel = &stream->channels[c];
    n_coarse += !choose_scale (channel, ranges[c], stream->sample_type == EP_SAMPLE_COUNTS,
                               ldexp (1, 8 * (int) self->word_bytes - 1) - 1, &self->scales[c]);
    if (!isfinite (self->scales[c].physical.low + self->scales[c].physical.high))
      return ep_fail (error, EP_ERROR_UNSUPPORTED,
                      "%s: the values of \"%s\" are too large for this format; use .h5 or .csv",
                      self->job->path, channel->name);
  }
  if (n_coarse > 0)
    ep_export_job_warn (
        self->job,
        "%u channels lose precision, being rounded to %u bits over their range; .h5 keeps it all",
        n_coarse, 8 * self->word_bytes);
  if (holes || self->job->recording->gaps->len > 0)
    ep_export_job_warn (
        self->job,
        "this format cannot hold gaps or missing values: they are filled with zero, and "
        "gaps are annotated as %s",
        EP_EDF_FILLER);
  return ranges != NULL;
}

/* Prefers a length that eight characters state exactly, then one that needs no filler at the end,
 * then one near a second. */
static gboolean
choose_records (Writer *self, GError **error)
{
  const EpRecording *recording = self->job->recording;
  const gdouble rate_hz = recording->stream->rate_hz;
  const gint64 most = MIN (MAX_RECORD_BYTES / (recording->stream->n_channels * self->word_bytes),
                           (gint64) (10 * rate_hz) + 1);
  gdouble lowest_cost = INFINITY;
  gdouble drift = 0;
  for (gint64 n = 1; n <= most; n++) {
    const gdouble exact_s = (gdouble) n / rate_hz;
    const gdouble off = fabs (fit (exact_s, round) / exact_s - 1);
    const gboolean even
        = recording->n_samples % n == 0 && (exact_s >= 0.01 || recording->n_samples / n < 100000);
    const gdouble cost
        = (off > 1e-12 ? 1000 + off * 1e12 : 0) + (even ? 0 : 100) + fabs (log (exact_s));
    if (cost < lowest_cost) {
      lowest_cost = cost;
      drift = off;
      self->record_samples = n;
      self->record_s = fit (exact_s, round);
    }
  }
  self->n_records = (recording->n_samples + self->record_samples - 1) / self->record_samples;
  if (drift > 1e-12)
    ep_export_job_warn (
        self->job, "this format cannot state the rate exactly: it is off by %.2g ppm", drift * 1e6);
  if (recording->n_samples % self->record_samples != 0)
    ep_export_job_warn (self->job,
                        "the last data record is filled up with zero, and annotated as %s",
                        EP_EDF_FILLER);
  return (self->n_records <= MAX_RECORDS && self->record_s > 0)
         || ep_fail (error, EP_ERROR_LIMIT,
                     "%s: past the limit of %d data records; export a shorter range",
                     self->job->path, MAX_RECORDS);
}

static void
add_note (Writer *self, gdouble sample, gdouble n_samples, const char *text)
{
  const gdouble period_s = self->record_s / (gdouble) self->record_samples;
  char onset[G_ASCII_DTOSTR_BUF_SIZE];
  char length[G_ASCII_DTOSTR_BUF_SIZE] = "\025";
  g_autofree char *plain
      = g_utf8_substring (text, 0, MIN (g_utf8_strlen (text, -1), MAX_TEXT_CHARACTERS));
  g_ascii_formatd (length + 1, sizeof length - 1, "%.7f", n_samples * period_s);
  g_ptr_array_add (
      self->notes,
      g_strdup_printf ("%s%s\024%s\024",
                       g_ascii_formatd (onset, sizeof onset, "%+.7f", sample * period_s),
                       n_samples > 0 ? length : "", g_strdelimit (plain, "\024\025\r\n", ' ')));
}

static void
gather_notes (Writer *self)
{
  const EpRecording *recording = self->job->recording;
  g_autoptr (GArray) events = ep_export_job_events (self->job);
  guint n_cut = 0;
  g_autoptr (GArray) filled = g_array_copy (recording->gaps);
  ep_spans_append (filled,
                   (EpSpan){ recording->n_samples, self->n_records * self->record_samples });
  for (guint i = 0; i < events->len; i++) {
    const EpEvent *event = &g_array_index (events, EpEvent, i);
    add_note (self, event->sample, 0, event->text[0] != '\0' ? event->text : event->kind);
    n_cut += g_utf8_strlen (event->text, -1) > MAX_TEXT_CHARACTERS ? 1 : 0;
  }
  if (n_cut > 0)
    ep_export_job_warn (self->job, "%u of the notes are cut to %d characters", n_cut,
                        MAX_TEXT_CHARACTERS);
  for (guint i = 0; i < filled->len; i++)
    add_note (self, (gdouble) g_array_index (filled, EpSpan, i).start,
              (gdouble) ep_span_length (g_array_index (filled, EpSpan, i)), EP_EDF_FILLER);
  gsize total = 0;
  gsize longest = 0;
  for (guint i = 0; i < self->notes->len; i++) {
    total += strlen (self->notes->pdata[i]) + 1;
    longest = MAX (longest, strlen (self->notes->pdata[i]) + 1);
  }
  self->note_bytes = (CLOCK_BYTES + longest + total / (gsize) self->n_records + 6) / 6 * 6;
}

/* Pads or cuts @text, in ASCII, to @width. Returns whether it came through unchanged. */
static gboolean
put_field (GString *header, guint width, const char *text)
{
  g_autofree char *ascii = g_str_to_ascii (ep_text_or_empty (text), "C");
  g_string_append_printf (header, "%-*.*s", (int) width, (int) width,
                          g_strdelimit (ascii, "\t\r\n", ' '));
  return strlen (ascii) <= width && g_str_equal (ascii, ep_text_or_empty (text));
}

static EpText
subfield (const char *text)
{
  g_autofree char *word = g_strdelimit (
      g_str_to_ascii (ep_text_or_empty (text)[0] != '\0' ? text : "X", "C"), " ", '_');
  return ep_text_printf ("%.*s", SUBFIELD_BYTES, word);
}

static gboolean
fits_subfield (const char *text)
{
  return g_str_is_ascii (ep_text_or_empty (text))
         && strlen (ep_text_or_empty (text)) <= SUBFIELD_BYTES;
}

static EpText
date_text (GDateTime *date)
{
  return date == NULL ? "X"
                      : ep_text_printf ("%02d-%.3s-%04d", g_date_time_get_day_of_month (date),
                                        &EP_EDF_MONTHS[3 * g_date_time_get_month (date) - 3],
                                        g_date_time_get_year (date));
}

static void
put_identity (const EpExportJob *job, GString *header)
{
  const EpRecording *recording = job->recording;
  static const char *const sexes[] = { "f", "female", "m", "male", NULL };
  const EpPatient *patient = &recording->patient;
  const gint64 start_s = recording->stream->start_time_us / G_USEC_PER_SEC;
  const gint sex = ep_name_index (sexes, patient->sex);
  g_autofree char *midnight
      = g_strconcat (ep_text_or_empty (patient->birth_date), "T00:00:00Z", NULL);
  g_autoptr (GDateTime) birth = g_date_time_new_from_iso8601 (midnight, NULL);
  /* The header's two digits stand for 1985 to 2084. */
  g_autoptr (GDateTime) start = start_s > 473500000 && start_s < 3628000000
                                    ? g_date_time_new_from_unix_local (start_s)
                                    : NULL;
  g_autofree char *clock = start != NULL ? g_date_time_format (start, "%d.%m.%y%H.%M.%S")
                                         : g_strdup ("01.01.8500.00.00");
  if (!fits_subfield (patient->id) || !fits_subfield (patient->name))
    ep_export_job_warn (job, "the patient's name or ID is cut to %d plain letters", SUBFIELD_BYTES);
  put_field (header, 80,
             ep_text_printf ("%s %s %s %s", subfield (patient->id),
                             sex < 0   ? "X"
                             : sex < 2 ? "F"
                                       : "M",
                             date_text (birth), subfield (patient->name)));
  put_field (header, 80,
             ep_text_printf ("Startdate %s X X Epicard%s", date_text (start),
                             recording->stream->simulated ? " SIMULATED" : ""));
  put_field (header, 16, clock);
}

/* Readers take a signal of this name for the annotations. */
static gboolean
is_reserved (const char *name)
{
  return g_ascii_strncasecmp (name, "EDF Annotations", 15) == 0
         || g_ascii_strncasecmp (name, "BDF Annotations", 15) == 0;
}

static const char *
signal_field (const Writer *self, guint signal, guint field)
{
  const EpStream *stream = self->job->recording->stream;
  const gboolean notes = signal == stream->n_channels;
  const gdouble most = ldexp (1, 8 * (int) self->word_bytes - 1);
  const Scale scale = notes ? (Scale){ { -1, 1 }, { -most, most - 1 } } : self->scales[signal];
  switch (field) {
  case EP_EDF_LABEL:
    if (!notes && is_reserved (stream->channels[signal].name)) {
      ep_export_job_warn (
          self->job, "the channel \"%s\" is renamed, since this format keeps that name for itself",
          stream->channels[signal].name);
      return ep_text_printf ("Channel %u", signal + 1);
    }
    return !notes                  ? stream->channels[signal].name
           : self->word_bytes == 2 ? "EDF Annotations"
                                   : "BDF Annotations";
  case EP_EDF_UNIT:
    return notes                                                   ? ""
           : ep_unit_to_mv (stream->channels[signal].unit) == 1e-3 ? "uV"
                                                                   : stream->channels[signal].unit;
  case EP_EDF_PHYSICAL_MIN:
    return number_text (scale.physical.low);
  case EP_EDF_PHYSICAL_MAX:
    return number_text (scale.physical.high);
  case EP_EDF_DIGITAL_MIN:
    return number_text (scale.digital.low);
  case EP_EDF_DIGITAL_MAX:
    return number_text (scale.digital.high);
  case EP_EDF_SAMPLES:
    return ep_text_printf ("%zu", notes ? self->note_bytes / self->word_bytes
                                        : (gsize) self->record_samples);
  default:
    return "";
  }
}

static gboolean
write_header (const Writer *self, GError **error)
{
  const guint n_signals = self->job->recording->stream->n_channels + 1;
  g_autoptr (GString) header = g_string_new (self->word_bytes == 2 ? "0       " : "\377BIOSEMI");
  put_identity (self->job, header);
  g_string_append_printf (header, "%-8u%-44s%-8lld%-8s%-4u", EP_EDF_HEADER_BYTES * (n_signals + 1),
                          self->word_bytes == 2 ? "EDF+C" : "BDF+C", (long long) self->n_records,
                          number_text (self->record_s), n_signals);
  gboolean whole = TRUE;
  for (guint field = 0; field < EP_EDF_N_FIELDS; field++)
    for (guint signal = 0; signal < n_signals; signal++)
      whole &= put_field (header, ep_edf_widths[field], signal_field (self, signal, field));
  if (n_signals > MOST_VIEWABLE_SIGNALS)
    ep_export_job_warn (self->job,
                        "common viewers refuse more than %d signals; choose fewer with --channels",
                        MOST_VIEWABLE_SIGNALS);
  if (!whole)
    ep_export_job_warn (
        self->job,
        "names and units are cut to the 16 and 8 ASCII characters that this format holds");
  return ep_output_append (self->output, header->str, header->len, error);
}

/* Puts sample @n in its record, and writes that when it is full. @row is NULL for filler. */
static gboolean
put_row (Writer *self, gint64 n, const EpSample *row, GError **error)
{
  const EpStream *stream = self->job->recording->stream;
  const gsize stride = (gsize) self->record_samples * self->word_bytes;
  guint8 *out = self->record + n % self->record_samples * self->word_bytes;
  for (guint c = 0; c < stream->n_channels; c++, out += stride) {
    const Scale *scale = &self->scales[c];
    const gdouble value = row != NULL ? ep_stream_value (stream, c, row[c]) : 0;
    const gdouble place = ((isfinite (value) ? value : 0) - scale->physical.low)
                          / (scale->physical.high - scale->physical.low);
    const guint32 word = (guint32) lrint (
        scale->digital.low + CLAMP (place, 0, 1) * (scale->digital.high - scale->digital.low));
    for (guint i = 0; i < self->word_bytes; i++)
      out[i] = (guint8) (word >> 8 * i);
  }
  if ((n + 1) % self->record_samples != 0)
    return TRUE;
  char *notes = memset (self->record + stream->n_channels * stride, 0, self->note_bytes);
  const gint64 onset_us = n / self->record_samples * llround (self->record_s * 1e6);
  gsize used = (gsize) g_snprintf (notes, CLOCK_BYTES, "+%lld.%06lld\024\024",
                                   (long long) onset_us / 1000000, (long long) onset_us % 1000000)
               + 1;
  for (; self->next_note < self->notes->len
         && used + strlen (self->notes->pdata[self->next_note]) < self->note_bytes;
       self->next_note++)
    used += g_strlcpy (notes + used, self->notes->pdata[self->next_note], self->note_bytes - used)
            + 1;
  return ep_output_append (self->output, self->record,
                           stream->n_channels * stride + self->note_bytes, error);
}

static gboolean
write_block (const EpBlock *block, gpointer data, GError **error)
{
  Writer *self = data;
  for (gsize n = 0; n < block->n_samples; n++)
    if (!put_row (self, block->start + (gint64) n,
                  block->rows + n * self->job->recording->stream->n_channels, error))
      return FALSE;
  return TRUE;
}

gboolean
ep_write_edf (const EpExportJob *job, GError **error)
{
  const guint n_channels = job->recording->stream->n_channels;
  g_autoptr (EpOutput) output = ep_output_new (job->path, job->request->overwrite, error);
  g_autoptr (GPtrArray) notes = g_ptr_array_new_with_free_func (g_free);
  g_autofree Scale *scales = g_new0 (Scale, n_channels);
  Writer self = { job, output,           ep_path_has_extension (job->path, ".bdf") ? 3 : 2,
                  1,   .scales = scales, .notes = notes };
  if (output == NULL || !choose_records (&self, error) || !choose_scales (&self, error))
    return FALSE;
  gather_notes (&self);
  g_autofree guint8 *record = self.record
      = g_malloc ((gsize) self.record_samples * n_channels * self.word_bytes + self.note_bytes);
  gboolean sound
      = write_header (&self, error) && ep_export_job_scan (job, write_block, &self, 0.4, 1, error);
  for (gint64 n = job->recording->n_samples; sound && n % self.record_samples != 0; n++)
    sound = put_row (&self, n, NULL, error);
  return sound && ep_output_publish (output, error);
}
