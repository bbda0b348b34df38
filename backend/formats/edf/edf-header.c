/* The header of EDF and BDF files, read leniently: what is odd gets a warning that names the field.
 */
#include "formats/edf/edf-private.h"
#include "formats/edf/edf.h"
#include "formats/text/text-rows.h"

typedef struct {
  const char *bytes; /* of the signals' fields */
  guint n_signals;
} Fields;

char *
ep_edf_text (const char *bytes, gsize width)
{
  g_autofree char *raw = g_strstrip (g_strndup (bytes, width));
  return g_utf8_validate (raw, -1, NULL)
             ? g_steal_pointer (&raw)
             : g_convert (raw, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
}

static gdouble
cut_number (const char *bytes, gsize width)
{
  g_autofree char *text = ep_edf_text (bytes, width);
  return ep_text_leading_number (text);
}

static const char *
field_at (const Fields *fields, guint signal, guint field)
{
  gsize offset = (gsize) signal * ep_edf_widths[field];
  for (guint i = 0; i < field; i++)
    offset += (gsize) fields->n_signals * ep_edf_widths[i];
  return fields->bytes + offset;
}

static EpText
field_text (const Fields *fields, guint signal, guint field)
{
  g_autofree char *text = ep_edf_text (field_at (fields, signal, field), ep_edf_widths[field]);
  return ep_text (text);
}

static gdouble
field_number (const Fields *fields, guint signal, guint field)
{
  return cut_number (field_at (fields, signal, field), ep_edf_widths[field]);
}

static gboolean
is_notes (const Fields *fields, guint signal)
{
  return ep_name_index ((const char *[]){ "EDF Annotations", "BDF Annotations", NULL },
                        field_text (fields, signal, EP_EDF_LABEL))
         >= 0;
}

static gdouble
corner_hz (const char *filters, const char *key)
{
  const char *found = strcasestr (filters, key);
  if (found == NULL)
    return 0;
  found += strlen (key);
  const char *unit = found + strspn (found, " 0123456789.,");
  return *unit == 's' ? 0 : ep_text_leading_number (found) * (*unit == 'k' ? 1000 : 1);
}

static void
describe_channel (EpEdf *self, const Fields *fields, guint signal, EpChannel *channel)
{
  const EpText label = field_text (fields, signal, EP_EDF_LABEL);
  const EpText unit = field_text (fields, signal, EP_EDF_UNIT);
  const EpText filters = field_text (fields, signal, EP_EDF_FILTERS);
  const EpFilter filter = { corner_hz (filters, "HP:"), corner_hz (filters, "LP:"), 0 };
  const gdouble low = field_number (fields, signal, EP_EDF_DIGITAL_MIN);
  const gdouble high = field_number (fields, signal, EP_EDF_DIGITAL_MAX);
  const gdouble bottom = field_number (fields, signal, EP_EDF_PHYSICAL_MIN);
  const gdouble top = field_number (fields, signal, EP_EDF_PHYSICAL_MAX);
  g_array_append_val (self->filters, filter);
  channel->name = label[0] != '\0' ? label : channel->name;
  channel->unit = unit[0] != '\0' ? unit : NULL;
  if (!isnormal ((top - bottom) / (high - low)) || fabs (low) + fabs (high) > 1e9
      || fabs (top) + fabs (bottom) > 1e30) {
    ep_recording_warn (&self->parent,
                       "%s: the %s minimum and maximum of \"%s\" give no scale, so it is read as "
                       "counts and marked bad",
                       self->file->path, high == low ? "digital" : "physical", channel->name);
    channel->bad = TRUE;
    return;
  }
  channel->scale = (top - bottom) / (high - low);
  channel->offset = bottom - low * channel->scale;
  channel->rail_low = (gint) MIN (low, high);
  channel->rail_high = (gint) MAX (low, high);
}

/* The annotations are then timed on a clock of 1 Hz. */
static gboolean
describe_no_signals (EpEdf *self, const EpOpenOptions *options, GError **error)
{
  const char *path = self->file->path;
  if (!options->to_describe)
    return ep_fail (error, EP_ERROR_UNSUPPORTED,
                    "%s: holds only annotations, and no signals; `epicard info` lists them", path);
  if (!ep_reader_set_stream (&self->parent, path, 1, 1, options, error))
    return FALSE;
  self->parent.stream->n_channels = 0;
  self->discontinuous = FALSE;
  ep_recording_warn (&self->parent, "%s: holds only annotations, and no signals or sampling rate",
                     path);
  return TRUE;
}

static gboolean
read_signals (EpEdf *self, const Fields *fields, gdouble record_s, const EpOpenOptions *options,
              GError **error)
{
  const char *path = self->file->path;
  for (guint s = 0; s < fields->n_signals; s++) {
    const gdouble n_samples = field_number (fields, s, EP_EDF_SAMPLES);
    if (!(n_samples >= 1 && n_samples < 1e8))
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: the number of samples in a data record is %g for signal %u", path,
                      n_samples, s + 1);
    const EpEdfSignal signal = { self->record_bytes, (gint64) n_samples };
    self->record_bytes += signal.n_samples * self->word_bytes;
    g_array_append_val (is_notes (fields, s) ? self->notes : self->signals, signal);
    if (!is_notes (fields, s))
      self->record_samples = MAX (self->record_samples, signal.n_samples);
  }
  if (self->signals->len == 0)
    return describe_no_signals (self, options, error);
  if (!ep_reader_set_stream (&self->parent, path, self->signals->len,
                             record_s > 0 ? (gdouble) self->record_samples / record_s : 0, options,
                             error))
    return FALSE;
  EpStream *stream = self->parent.stream;
  for (guint s = 0, c = 0; s < fields->n_signals; s++) {
    if (is_notes (fields, s))
      continue;
    const gint64 n_samples = g_array_index (self->signals, EpEdfSignal, c).n_samples;
    if (n_samples < self->record_samples)
      stream->channels[c].native_rate_hz
          = stream->rate_hz * (gdouble) n_samples / (gdouble) self->record_samples;
    describe_channel (self, fields, s, &stream->channels[c++]);
  }
  return TRUE;
}

static gboolean
count_records (EpEdf *self, gdouble n_stated, GError **error)
{
  EpRecording *recording = &self->parent;
  const char *path = self->file->path;
  const gint64 data_bytes = self->file->size - self->header_bytes;
  self->n_records = data_bytes / self->record_bytes;
  if (self->n_records == 0)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "%s: the header promises data records of %lld bytes, more than the file holds; "
                    "copy it again",
                    path, (long long) self->record_bytes);
  if (n_stated < 1)
    ep_recording_warn (recording,
                       "%s: the number of data records is unknown (%g); the file holds %lld", path,
                       n_stated, (long long) self->n_records);
  else if (n_stated > (gdouble) self->n_records)
    ep_recording_warn (recording,
                       "%s: the number of data records is %.0f, but the file is cut short and "
                       "holds %lld whole ones",
                       path, n_stated, (long long) self->n_records);
  else
    self->n_records = (gint64) n_stated;
  recording->complete = n_stated <= (gdouble) self->n_records;
  if (recording->complete && data_bytes > self->n_records * self->record_bytes)
    ep_recording_warn (recording,
                       "%s: %lld trailing bytes, past the number of data records, are left out",
                       path, (long long) (data_bytes - self->n_records * self->record_bytes));
  return TRUE;
}

static EpText
subfield (char *word)
{
  return ep_text (g_str_equal (word, "X") ? "" : g_strdelimit (word, "_", ' '));
}

static void
read_identity (EpRecording *recording, const char *head, gboolean plus)
{
  g_autofree char *patient = ep_edf_text (head + 8, 80);
  g_autofree char *study = ep_edf_text (head + 88, 80);
  g_autofree char *clock = g_strdup_printf ("%.8s %.8s", head + 168, head + 176);
  g_auto (GStrv) words = g_strsplit (patient, " ", 5);
  gint parts[6];
  if (ep_reader_integers (clock, parts, 6) == 6 && parts[2] < 100
      && !g_str_has_prefix (study, "Startdate X "))
    recording->stream->start_time_us = ep_reader_time_us (
        parts[2] + (parts[2] < 85 ? 2000 : 1900), parts[1], parts[0], parts[3], parts[4], parts[5]);
  recording->stream->simulated = g_str_has_suffix (study, " SIMULATED");
  if (!plus || g_strv_length (words) < 4) {
    recording->patient.name = ep_text (patient);
    return;
  }
  recording->patient.id = subfield (words[0]);
  recording->patient.sex = subfield (words[1]);
  recording->patient.name = subfield (words[3]);
  for (gint month = 0; month < 12 && strlen (words[2]) == 11; month++)
    if (g_ascii_strncasecmp (words[2] + 3, &EP_EDF_MONTHS[3 * month], 3) == 0)
      recording->patient.birth_date
          = ep_text_printf ("%s-%02d-%.2s", words[2] + 7, month + 1, words[2]);
}

gboolean
ep_edf_read_header (EpEdf *self, const EpOpenOptions *options, GError **error)
{
  const char *path = self->file->path;
  char head[EP_EDF_HEADER_BYTES];
  if (!ep_file_read (self->file, 0, head, sizeof head, error))
    return FALSE;
  const gdouble n_signals = cut_number (head + 252, 4);
  if (!(n_signals >= 1 && n_signals <= EP_MAX_CHANNELS + 64))
    return ep_fail (error, EP_ERROR_LIMIT,
                    "%s: the number of signals is %g: the limit is 1 to %d channels", path,
                    n_signals, EP_MAX_CHANNELS);
  self->word_bytes = g_ascii_isdigit (head[0]) ? 2 : 3;
  if (self->word_bytes == 2 && head[0] != '0')
    ep_recording_warn (&self->parent,
                       "%s: the version is %c, not 0; it is read as EDF all the same", path,
                       head[0]);
  self->header_bytes = EP_EDF_HEADER_BYTES * ((gint64) n_signals + 1);
  self->discontinuous = memcmp (head + 193, "DF+D", 4) == 0;
  if (self->header_bytes > self->file->size)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "%s: the header promises %g signals, more than the file holds; copy it again",
                    path, n_signals);
  if (cut_number (head + 184, 8) != (gdouble) self->header_bytes)
    ep_recording_warn (
        &self->parent,
        "%s: the number of bytes in the header does not fit the number of signals, and is ignored",
        path);
  g_autofree char *bytes = g_malloc ((gsize) self->header_bytes);
  if (!ep_file_read (self->file, sizeof head, bytes, (gsize) self->header_bytes - sizeof head,
                     error)
      || !read_signals (self, &(Fields){ bytes, (guint) n_signals }, cut_number (head + 244, 8),
                        options, error))
    return FALSE;
  const gboolean plus = memcmp (head + 193, "DF+", 3) == 0;
  self->parent.format = ep_text (self->word_bytes == 2 ? "edf" : "bdf");
  self->parent.stream->origin
      = ep_text_printf ("%s%s", self->word_bytes == 2 ? "EDF" : "BDF", plus ? "+" : "");
  read_identity (&self->parent, head, plus);
  return count_records (self, cut_number (head + 236, 8), error);
}
