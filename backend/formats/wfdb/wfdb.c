/* PhysioNet's WFDB records: NAME.hea, its signal files and NAME.atr. */
#include "formats/wfdb/wfdb.h"

#include "formats/common/joined.h"
#include "formats/common/reader.h"
#include "formats/text/text.h"
#include "formats/wfdb/wfdb-coded.h"

#include <fcntl.h>

#define DEFAULT_RATE_HZ 250
#define DEFAULT_GAIN 200
#define MAX_FRAME_SAMPLES 4096
#define MAX_FRAME_WORDS (1 << 20)
#define MAX_SEGMENTS 100000
#define FIELDS_BEFORE_NAME 8 /* in the line of a signal */
#define READ_WORDS 65536

typedef struct {
  EpFile *file; /* shared by consecutive signals */
  guint format;
  guint frame_samples;
  gint64 skew;
  gint64 byte_offset;
  guint position;    /* of its first sample in a frame of its file */
  guint frame_words; /* of its file */
  gint64 n_frames;   /* that its file holds */
  gint32 first_count;
  EpWfdbCoded *coded; /* NULL for a plain file; the signal at position 0 owns it */
} Signal;

typedef struct {
  EpRecording parent;
  GArray *signals;
  guint frame_samples; /* of the fastest signal */
} Wfdb;

static gboolean
is_header (const EpFileHead *head)
{
  return head->text != NULL
         && g_regex_match_simple (
             "^(\\n#.*)*\\n[\\w-]+(/\\d+)?[ \\t]+\\d+.*(\\n#.*)*\\n(\\S+\\.[a-z]\\w*|~)[ \\t]+\\d+",
             head->text, G_REGEX_RAW, 0);
}

static gboolean
recognise (const EpFileHead *head)
{
  const char *path = head->file->path;
  g_autofree char *header = ep_path_with_extension (path, ".hea");
  return is_header (head)
         || ((ep_path_has_extension (path, ".hea") || ep_path_has_extension (path, ".dat"))
             && g_file_test (header, G_FILE_TEST_IS_REGULAR));
}

/* Fills @buffer with the file of @signal from @first_word, which starts a frame if it is coded, up
 * to the frame @end. */
static gboolean
load (const Signal *signal, gint64 first_word, gint64 end, GByteArray *buffer, GError **error)
{
  const gint64 n_words = end * signal->frame_words - first_word;
  if (signal->coded != NULL) {
    g_byte_array_set_size (buffer, (guint) ((gsize) n_words * sizeof (gint32)));
    return signal->coded->read (signal->coded, (EpSpan){ first_word / signal->frame_words, end },
                                (gpointer) buffer->data, error);
  }
  g_byte_array_set_size (buffer, (guint) ep_wfdb_bytes_for (signal->format, n_words));
  return ep_file_read (signal->file,
                       signal->byte_offset + ep_wfdb_bytes_for (signal->format, first_word),
                       buffer->data, buffer->len, error);
}

static gboolean
read_piece (const Wfdb *self, EpSpan span, GByteArray *buffer, EpSample *rows, GError **error)
{
  const guint width = self->signals->len;
  const Signal *loaded = NULL;
  for (guint c = 0; c < width; c++) {
    const Signal *signal = &g_array_index (self->signals, Signal, c);
    const gint64 first = span.start / self->frame_samples + signal->skew;
    const gint64 end
        = MIN ((span.end - 1) / self->frame_samples + 1 + signal->skew, signal->n_frames);
    /* Words may be packed in twos or threes. */
    const gint64 first_word = first * signal->frame_words
                              - (signal->coded != NULL ? 0 : first * signal->frame_words % 6);
    if (first < end
        && (loaded == NULL || loaded->file != signal->file || loaded->skew != signal->skew)) {
      if (!load (signal, first_word, end, buffer, error))
        return FALSE;
      loaded = signal;
    }
    for (gint64 n = span.start; n < span.end; n++) {
      const gint64 frame = n / self->frame_samples + signal->skew;
      const gint64 word = frame * signal->frame_words + signal->position
                          + n % self->frame_samples * signal->frame_samples / self->frame_samples;
      rows[(n - span.start) * width + c].count
          = frame < end ? ep_wfdb_decode (signal->coded != NULL ? 32 : signal->format, buffer->data,
                                          (gsize) (word - first_word))
                        : EP_COUNT_MISSING;
    }
  }
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  g_autoptr (GByteArray) buffer = g_byte_array_new ();
  const guint width = recording->stream->n_channels;
  const gint64 most = READ_WORDS / width;
  for (gint64 start = span.start; start < span.end; start += most)
    if (!read_piece ((Wfdb *) recording, (EpSpan){ start, MIN (start + most, span.end) }, buffer,
                     rows + (start - span.start) * width, error))
      return FALSE;
  return TRUE;
}

static void
clear_signal (gpointer data)
{
  Signal *signal = data;
  if (signal->coded != NULL && signal->position == 0)
    signal->coded->free (signal->coded);
  ep_file_unref (signal->file);
}

static void
clear (EpRecording *recording)
{
  g_array_unref (((Wfdb *) recording)->signals);
}

/* Cuts the next word from *@line; "" where there is none. */
static char *
next_word (char **line)
{
  char *word = *line;
  *line += strcspn (*line, " \t");
  if (**line != '\0')
    *(*line)++ = '\0';
  *line += strspn (*line, " \t");
  return word;
}

/* The number that follows @mark in @word, or @usual. */
static gint64
number_after (const char *word, char mark, gint64 usual)
{
  const char *found = strchr (word, mark);
  const gint64 number = found != NULL ? g_ascii_strtoll (found + 1, NULL, 10) : usual;
  return CLAMP (number, G_MININT32, G_MAXINT32);
}

static void
describe_channel (char *line, Signal *signal, EpChannel *channel)
{
  /* Differences add up to any count. */
  const guint bits = signal->format == 8 ? 32 : ep_wfdb_format_bits (signal->format);
  const char *gain_word = next_word (&line);
  next_word (&line);
  const gint64 zero = g_ascii_strtoll (next_word (&line), NULL, 10);
  const char *first = next_word (&line);
  signal->first_count = (gint32) (*first != '\0' ? g_ascii_strtoll (first, NULL, 10) : zero);
  for (guint skipped = 0; skipped < 2; skipped++)
    next_word (&line);
  const gdouble gain = g_ascii_strtod (gain_word, NULL);
  const char *unit = strchr (gain_word, '/');
  channel->scale = 1 / (isnormal (gain) ? gain : DEFAULT_GAIN);
  channel->offset = (gdouble) -number_after (gain_word, '(', zero) * channel->scale;
  channel->unit = ep_text (unit != NULL ? unit + 1 : "mV");
  channel->name = *line != '\0' ? ep_text (line) : channel->name;
  channel->rail_high = (gint) (((gint64) 1 << (bits - 1)) - 1);
  channel->rail_low = -channel->rail_high;
}

static gboolean
read_signal (Wfdb *self, const EpTextReader *text, char *line, GError **error)
{
  const char *name = next_word (&line);
  const char *format = next_word (&line);
  Signal signal = { .format = (guint) g_ascii_strtoull (format, NULL, 10),
                    .frame_samples = (guint) number_after (format, 'x', 1),
                    .skew = number_after (format, ':', 0),
                    .byte_offset = number_after (format, '+', 0) };
  if (ep_wfdb_format_bits (signal.format) == 0)
    return ep_text_fail (text, error, EP_ERROR_UNSUPPORTED,
                         "format \"%.20s\" is none of WFDB's signal formats", format);
  if (signal.frame_samples < 1 || signal.frame_samples > MAX_FRAME_SAMPLES || signal.skew < 0
      || signal.byte_offset < 0)
    return ep_text_fail (
        text, error, EP_ERROR_LIMIT,
        "\"%.40s\" has a negative skew or offset, or is past the limit of %d samples a frame",
        format, MAX_FRAME_SAMPLES);
  /* A header never leads out of its folder. */
  const gboolean elsewhere = strchr (name, '/') != NULL;
  if (elsewhere)
    name = strrchr (name, '/') + 1;
  g_autofree char *folder = g_path_get_dirname (ep_text_path (text));
  g_autofree char *path = g_build_filename (folder, name, NULL);
  if (elsewhere && !g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                         "the signal file \"%.80s\" must lie beside the header", name);
  if (elsewhere && self->signals->len == 0)
    ep_recording_warn (&self->parent, "%s names another folder; the %.80s beside it is read",
                       ep_text_path (text), name);
  const Signal *last = self->signals->len > 0
                           ? &g_array_index (self->signals, Signal, self->signals->len - 1)
                           : NULL;
  if (last != NULL && g_str_equal (last->file->path, path)) {
    if (last->format != signal.format)
      return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                           "the signals of \"%.80s\" differ in format", name);
    signal.file = ep_file_ref (last->file);
    signal.position = last->position + last->frame_samples;
    signal.byte_offset = last->byte_offset;
  } else
    signal.file = ep_file_open (path, O_RDONLY, error);
  if (signal.file == NULL)
    return FALSE;
  describe_channel (line, &signal, &self->parent.stream->channels[self->signals->len]);
  self->frame_samples = MAX (self->frame_samples, signal.frame_samples);
  g_array_append_val (self->signals, signal);
  return TRUE;
}

/* Comments often describe the patient, so they are kept where anonymising will find them. */
static char *
next_entry (EpTextReader *text, GString *comments)
{
  char *line = NULL;
  while ((line = ep_text_next_line (text)) != NULL && *line == '#')
    if (comments->len < EP_MAX_LINE_BYTES)
      g_string_append_printf (comments, "%s\n", line + strspn (line, "# "));
  return line;
}

/* Opens the file of the signals from @first on, where it is coded. */
static gboolean
open_coded (Wfdb *self, guint first, GError **error)
{
  Signal *signals = &g_array_index (self->signals, Signal, first);
  const guint format = signals->format;
  g_autoptr (GArray) shares = g_array_new (FALSE, FALSE, sizeof (EpWfdbShare));
  for (guint i = 0; first + i < self->signals->len && signals[i].file == signals->file; i++)
    g_array_append_vals (shares, &(EpWfdbShare){ signals[i].frame_samples, signals[i].first_count },
                         1);
  if (signals->frame_words > MAX_FRAME_WORDS)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of %d samples in a frame of a file",
                    self->parent.path, MAX_FRAME_WORDS);
  if (format != 8 && !ep_wfdb_is_flac (format))
    return TRUE;
  EpWfdbCoded *coded = format == 8
                           ? ep_wfdb_differences_open (signals->file, signals->byte_offset, shares)
                           : ep_wfdb_flac_open (signals->file, ep_wfdb_format_bits (format),
                                                signals->byte_offset, shares, error);
  for (guint i = 0; coded != NULL && i < shares->len; i++) {
    signals[i].coded = coded;
    signals[i].n_frames = coded->n_frames;
  }
  return coded != NULL;
}

static gboolean
measure (Wfdb *self, gint64 n_promised, GError **error)
{
  EpRecording *recording = &self->parent;
  EpStream *stream = recording->stream;
  gint64 n_frames = G_MAXINT64;
  for (guint c = self->signals->len; c-- > 0;) {
    Signal *signal = &g_array_index (self->signals, Signal, c);
    const gboolean shared = c + 1 < self->signals->len && signal[1].file == signal->file;
    signal->frame_words = shared ? signal[1].frame_words : signal->position + signal->frame_samples;
    signal->n_frames
        = ep_wfdb_words_in (signal->format, MAX (signal->file->size - signal->byte_offset, 0))
          / signal->frame_words;
    if (signal->position == 0 && !open_coded (self, c, error))
      return FALSE;
    if (signal->position == 0)
      n_frames = MIN (n_frames, signal->n_frames);
    if (signal->frame_samples < self->frame_samples)
      stream->channels[c].native_rate_hz = stream->rate_hz * signal->frame_samples;
  }
  stream->rate_hz *= self->frame_samples;
  if (stream->rate_hz > EP_MAX_RATE_HZ)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: a sampling rate of %.10g Hz: the limit is 1 MHz",
                    recording->path, stream->rate_hz);
  if (n_frames == 0)
    return ep_fail (error, EP_ERROR_DAMAGED, "%s: a signal file holds no samples; copy it again",
                    recording->path);
  recording->complete = n_promised <= n_frames;
  if (!recording->complete)
    ep_recording_warn (recording,
                       "%s: the number of samples is %lld, but the signal files hold %lld",
                       recording->path, (long long) n_promised, (long long) n_frames);
  recording->n_samples
      = (n_promised > 0 ? MIN (n_promised, n_frames) : n_frames) * self->frame_samples;
  return TRUE;
}

static gint64
start_time_us (const char *time, const char *day)
{
  gint clock[3];
  gint date[3];
  return ep_reader_integers (time, clock, 3) == 3 && ep_reader_integers (day, date, 3) == 3
                 && strchr (time, ':') != NULL
             ? ep_reader_time_us (date[2], date[1], date[0], clock[0], clock[1],
                                  g_ascii_strtod (strrchr (time, ':') + 1, NULL))
             : 0;
}

static gboolean
read_header (Wfdb *self, EpTextReader *text, const EpOpenOptions *options, GError **error)
{
  EpRecording *recording = &self->parent;
  g_autoptr (GString) comments = g_string_new (NULL);
  char *line = next_entry (text, comments);
  if (line == NULL)
    return ep_text_check (text, error)
           && ep_text_fail (text, error, EP_ERROR_DAMAGED, "the header has no record line");
  if (strchr (next_word (&line), '/') != NULL)
    return ep_text_fail (text, error, EP_ERROR_UNSUPPORTED,
                         "a segment cannot itself have segments");
  const guint64 n_signals = g_ascii_strtoull (next_word (&line), NULL, 10);
  const gdouble rate_hz = g_ascii_strtod (next_word (&line), NULL);
  const gint64 n_promised = g_ascii_strtoll (next_word (&line), NULL, 10);
  const char *time = next_word (&line);
  if (!ep_reader_set_stream (recording, recording->path, n_signals,
                             rate_hz != 0 || options->rate_hz != 0 ? rate_hz : DEFAULT_RATE_HZ,
                             options, error))
    return FALSE;
  if (rate_hz == 0 && options->rate_hz == 0)
    recording->facts[EP_FACT_RATE] = EP_BASIS_GUESSED;
  recording->stream->start_time_us = start_time_us (time, line);
  while ((line = next_entry (text, comments)) != NULL && self->signals->len < n_signals)
    if (!read_signal (self, text, line, error))
      return FALSE;
  if (!ep_text_check (text, error))
    return FALSE;
  if (self->signals->len < n_signals)
    return ep_text_fail (text, error, EP_ERROR_DAMAGED,
                         "the header ends after %u of its %u signals; copy it again",
                         self->signals->len, (guint) n_signals);
  recording->stream->simulated = g_str_has_prefix (comments->str, "Simulated");
  recording->patient.notes = ep_text (g_strstrip (comments->str));
  return measure (self, n_promised, error);
}

static EpRecording *
open_segment (const char *path, const EpOpenOptions *options, GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  Wfdb *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  recording->path = ep_text (path);
  recording->format = ep_text ("wfdb");
  self->signals = g_array_new (FALSE, TRUE, sizeof (Signal));
  g_array_set_clear_func (self->signals, clear_signal);
  g_autoptr (EpTextReader) text = ep_text_open (path, error);
  if (text == NULL || !read_header (self, text, options, error))
    return NULL;
  recording->stream->origin = ep_text ("WFDB");
  return g_steal_pointer (&recording);
}

/* Appends the EpText of each signal in the layout header at @path, if there is one, to @names. */
static void
read_layout (const char *path, GPtrArray *names)
{
  g_autoptr (EpTextReader) text = ep_text_open (path, NULL);
  g_autoptr (GString) comments = g_string_new (NULL);
  char *line = text != NULL ? next_entry (text, comments) : NULL;
  while (line != NULL && (line = next_entry (text, comments)) != NULL
         && names->len < EP_MAX_CHANNELS) {
    for (guint skipped = 0; skipped < FIELDS_BEFORE_NAME; skipped++)
      next_word (&line);
    g_ptr_array_add (names, (gpointer) ep_text (line));
  }
}

/* Each further line of @text is a segment and its length in frames. One of no length only lists the
 * signals, and `~` is a gap. */
static EpRecording *
open_segments (EpTextReader *text, char *line, GString *comments, const EpOpenOptions *options,
               guint *frame_samples, GError **error)
{
  for (guint skipped = 0; skipped < 4; skipped++)
    next_word (&line);
  const char *time = next_word (&line);
  const gint64 start_us = start_time_us (time, line);
  g_autofree char *folder = g_path_get_dirname (ep_text_path (text));
  g_autoptr (GArray) parts = ep_parts_new ();
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  gint64 n_frames = 0;
  while ((line = next_entry (text, comments)) != NULL) {
    g_autofree char *name = g_path_get_basename (next_word (&line));
    const gint64 stated = g_ascii_strtoll (line, NULL, 10);
    const gint64 length = CLAMP (stated, 0, G_MAXINT32);
    g_autofree char *path = g_strdup_printf ("%s/%s.hea", folder, name);
    if (length == 0 && n_frames == 0 && names->len == 0)
      read_layout (path, names);
    if (length > 0 && !g_str_equal (name, "~")) {
      if (parts->len == MAX_SEGMENTS) {
        ep_text_fail (text, error, EP_ERROR_LIMIT, "past the limit of %d segments", MAX_SEGMENTS);
        return NULL;
      }
      ep_reader_allow_files (4 * parts->len);
      EpPart part = { open_segment (path, options, error) };
      if (part.recording == NULL)
        return NULL;
      *frame_samples = ((Wfdb *) part.recording)->frame_samples;
      part.start = n_frames * *frame_samples;
      g_array_append_val (parts, part);
    }
    n_frames += length;
  }
  EpRecording *recording
      = ep_text_check (text, error)
            ? ep_joined_new (parts, n_frames * *frame_samples, names, ep_text_path (text), error)
            : NULL;
  if (recording == NULL)
    return NULL;
  recording->stream->start_time_us = start_us;
  if (comments->len > 0)
    recording->patient.notes = ep_text (g_strstrip (comments->str));
  return recording;
}

static EpRecording *
open_record (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autofree char *path = is_header (head) ? g_strdup (head->file->path)
                                           : ep_path_with_extension (head->file->path, ".hea");
  g_autoptr (EpTextReader) text = ep_text_open (path, error);
  g_autoptr (GString) comments = g_string_new (NULL);
  if (text == NULL)
    return NULL;
  char *line = next_entry (text, comments);
  const gboolean segmented = line != NULL && line[strcspn (line, "/ \t")] == '/';
  guint frame_samples = 1;
  g_autoptr (EpRecording) recording
      = segmented ? open_segments (text, line, comments, options, &frame_samples, error)
                  : open_segment (path, options, error);
  if (recording == NULL)
    return NULL;
  g_autoptr (GPtrArray) signal_files = g_ptr_array_new_with_free_func (g_free);
  const Wfdb *single = segmented ? NULL : (Wfdb *) recording;
  for (guint c = 0; single != NULL && c < single->signals->len; c++)
    g_ptr_array_add (signal_files,
                     g_path_get_basename (g_array_index (single->signals, Signal, c).file->path));
  return ep_wfdb_add_annotations (recording, path, options->annotator, signal_files,
                                  single != NULL ? single->frame_samples : frame_samples, error)
             ? g_steal_pointer (&recording)
             : NULL;
}

const EpReader ep_wfdb_reader = { recognise, open_record };
