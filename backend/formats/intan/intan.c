/* Intan .rhd recordings: in blocks after the header, in a file for each type of signal, or in a
 * file for each channel. A split layout is read as blocks of one sample. */
#include "formats/intan/intan.h"
#include "formats/common/joined.h"
#include "formats/common/reader.h"

#include <fcntl.h>

#define READ_BYTES (1 << 20)

/* Where the words of one channel lie. */
typedef struct {
  EpFile *file;
  gint64 block_bytes;
  gint64 offset; /* within a block */
  guint hold;    /* samples to a word */
  guint flip;    /* a count is its word with these bits flipped, less `zero` */
  gint zero;
  gint bit; /* of a digital line, or -1 */
} Track;

typedef struct {
  EpRecording parent;
  GArray *tracks;
  GArray *runs;
  Track clock; /* without a file where time.dat is missing */
  gint64 data_offset;
  guint block_samples;
} Intan;

static const struct {
  const char *file;
  const char *prefix;
  const char *unit;
  gdouble scale;
} types[EP_INTAN_N_TYPES] = {
  { "amplifier.dat", "amp-", "uV", 0.195 },     { "auxiliary.dat", "aux-", "V", 37.4e-6 },
  { "supply.dat", "vdd-", "V", 74.8e-6 },       { "", "", "degC", 0.01 },
  { "analogin.dat", "board-", "V", 50.354e-6 }, { "digitalin.dat", "board-", "bit", 1 },
  { "digitalout.dat", "board-", "bit", 1 },
};

static gboolean
is_header (const EpFileHead *head)
{
  return memcmp (head->bytes, EP_INTAN_MAGIC, 4) == 0;
}

static char *
beside (const char *path, const char *name)
{
  g_autofree char *folder = g_path_get_dirname (path);
  return g_build_filename (folder, name, NULL);
}

static gboolean
recognise (const EpFileHead *head)
{
  g_autofree char *header = beside (head->file->path, "info.rhd");
  return is_header (head)
         || (ep_path_has_extension (head->file->path, ".dat")
             && g_file_test (header, G_FILE_TEST_IS_REGULAR));
}

static gboolean
read_piece (const Intan *self, EpSpan span, GByteArray *buffer, EpSample *rows, GError **error)
{
  const gint64 first = span.start / self->block_samples;
  const gint64 n_blocks = (span.end - 1) / self->block_samples + 1 - first;
  const guint width = self->tracks->len;
  for (guint c = 0; c < width; c++) {
    const Track *track = &g_array_index (self->tracks, Track, c);
    if (c == 0 || track[-1].file != track->file) {
      g_byte_array_set_size (buffer, (guint) (n_blocks * track->block_bytes));
      if (!ep_file_read (track->file, self->data_offset + first * track->block_bytes, buffer->data,
                         buffer->len, error))
        return FALSE;
    }
    const guint8 *words = buffer->data + track->offset;
    guint within = (guint) (span.start % self->block_samples);
    for (gint64 n = 0; n < span.end - span.start; n++) {
      const guint word = (guint16) ep_little_endian (
          words + 2 * (track->hold > 1 ? within / track->hold : within), 2);
      rows[n * width + c].count = track->bit >= 0 ? (gint32) (word >> track->bit & 1)
                                                  : (gint32) (word ^ track->flip) - track->zero;
      if (++within == self->block_samples) {
        within = 0;
        words += track->block_bytes;
      }
    }
  }
  return TRUE;
}

static gboolean
read_rows (EpRecording *recording, EpSpan stored, EpSample *rows, GError **error)
{
  g_autoptr (GByteArray) buffer = g_byte_array_new ();
  const guint width = recording->stream->n_channels;
  const gint64 most = READ_BYTES / 2 / width;
  for (gint64 start = stored.start; start < stored.end; start += most)
    if (!read_piece ((Intan *) recording, (EpSpan){ start, MIN (start + most, stored.end) }, buffer,
                     rows + (start - stored.start) * width, error))
      return FALSE;
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  return ep_runs_read (((Intan *) recording)->runs, recording, span, read_rows, rows, error);
}

static void
clear_track (gpointer data)
{
  g_clear_pointer (&((Track *) data)->file, ep_file_unref);
}

static void
clear (EpRecording *recording)
{
  Intan *self = (Intan *) recording;
  g_array_unref (self->tracks);
  g_array_unref (self->runs);
  clear_track (&self->clock);
}

static Track
plain_track (const EpIntanHeader *header, const EpIntanChannel *channel)
{
  const gboolean centred = channel->type == EP_INTAN_AMPLIFIER
                           || channel->type == EP_INTAN_TEMPERATURE
                           || (channel->type == EP_INTAN_ANALOG && header->board_mode != 0);
  return (Track){ .hold = 1,
                  .flip = channel->type == EP_INTAN_TEMPERATURE ? 0x8000 : 0,
                  .zero = centred ? 0x8000 : 0,
                  .bit = channel->type >= EP_INTAN_DIGITAL_IN ? (gint) channel->order : -1 };
}

static void
plan_blocks (Intan *self, const EpIntanHeader *header, EpFile *file)
{
  const guint n = self->block_samples = header->block_samples;
  gint64 size = 4 * n;
  for (guint c = 0; c < header->channels->len; c++) {
    const EpIntanChannel *channel = &g_array_index (header->channels, EpIntanChannel, c);
    Track track = plain_track (header, channel);
    track.file = ep_file_ref (file);
    track.hold = channel->type == EP_INTAN_AUX                                               ? 4
                 : channel->type == EP_INTAN_SUPPLY || channel->type == EP_INTAN_TEMPERATURE ? n
                                                                                             : 1;
    if (track.bit < 0 || c == 0 || channel[-1].type != channel->type)
      size += 2 * n / track.hold;
    track.offset = size - 2 * n / track.hold;
    g_array_append_val (self->tracks, track);
  }
  for (guint c = 0; c < self->tracks->len; c++)
    g_array_index (self->tracks, Track, c).block_bytes = size;
  self->clock = (Track){ ep_file_ref (file), size };
  self->data_offset = header->size;
}

/* RHX may put the auxiliary inputs after the amplifiers in @file, and only its size tells. Without
 * the time stamps to count its rows by, they are there if it fits and they have no file of their
 * own. */
static gboolean
holds_auxiliaries (const Intan *self, const EpIntanHeader *header, const char *near,
                   const EpFile *file)
{
  const gint64 row_bytes = 2 * (header->counts[EP_INTAN_AMPLIFIER] + header->counts[EP_INTAN_AUX]);
  g_autofree char *own = beside (near, types[EP_INTAN_AUX].file);
  return self->clock.file != NULL ? file->size == self->clock.file->size / 4 * row_bytes
                                  : file->size % (row_bytes * header->block_samples) == 0
                                        && !g_file_test (own, G_FILE_TEST_EXISTS);
}

/* @index is the channel's place among those of its type. Leaves the track without a file where
 * that was not saved. */
static gboolean
find_track (const Intan *self, const EpIntanHeader *header, const EpIntanChannel *channel,
            guint index, const char *near, Track *track, GError **error)
{
  const Track *last
      = self->tracks->len > 0 ? &g_array_index (self->tracks, Track, self->tracks->len - 1) : NULL;
  const guint n_amplifiers = header->counts[EP_INTAN_AMPLIFIER];
  const gint64 both_bytes = 2 * (n_amplifiers + header->counts[EP_INTAN_AUX]);
  g_autofree char *shared = beside (near, types[channel->type].file);
  g_autofree char *own_name = g_strdelimit (
      g_strconcat (types[channel->type].prefix, channel->native_name, ".dat", NULL), "/", '_');
  g_autofree char *own = beside (near, own_name);
  const gboolean by_type = g_file_test (shared, G_FILE_TEST_IS_REGULAR);
  *track = plain_track (header, channel);
  track->flip = channel->type == EP_INTAN_AMPLIFIER ? 0x8000 : 0;
  if (channel->type == EP_INTAN_AUX && !by_type && last != NULL
      && last->block_bytes == both_bytes) {
    *track = (Track){
      ep_file_ref (last->file), both_bytes, 2 * (n_amplifiers + index), 1, 0x8000, 0, -1
    };
    return TRUE;
  }
  if (!by_type && !g_file_test (own, G_FILE_TEST_IS_REGULAR))
    return TRUE;
  track->file = by_type && index > 0 && last != NULL
                    ? ep_file_ref (last->file)
                    : ep_file_open (by_type ? shared : own, O_RDONLY, error);
  if (track->file == NULL)
    return FALSE;
  track->block_bytes = by_type && track->bit < 0 ? 2 * header->counts[channel->type] : 2;
  track->offset = by_type && track->bit < 0 ? 2 * index : 0;
  track->bit = by_type ? track->bit : -1;
  if (by_type && channel->type == EP_INTAN_AMPLIFIER
      && holds_auxiliaries (self, header, near, track->file))
    track->block_bytes = both_bytes;
  return TRUE;
}

static gboolean
plan_files (Intan *self, EpIntanHeader *header, const char *path, GError **error)
{
  g_autofree char *stamps = beside (path, "time.dat");
  g_autoptr (GArray) listed = g_array_copy (header->channels);
  self->block_samples = 1;
  if (g_file_test (stamps, G_FILE_TEST_EXISTS)) {
    self->clock = (Track){ ep_file_open (stamps, O_RDONLY, error), 4 };
    if (self->clock.file == NULL)
      return FALSE;
  } else
    ep_recording_warn (&self->parent, "%s: there is no time.dat beside it, so gaps cannot be found",
                       path);
  /* A file for each of 1024 channels is past the usual soft limit. */
  ep_reader_allow_files (2 * listed->len);
  g_array_set_size (header->channels, 0);
  guint n_seen[EP_INTAN_N_TYPES] = { 0 };
  for (guint c = 0; c < listed->len; c++) {
    const EpIntanChannel *channel = &g_array_index (listed, EpIntanChannel, c);
    Track track;
    if (!find_track (self, header, channel, n_seen[channel->type]++, path, &track, error))
      return FALSE;
    if (track.file == NULL)
      continue;
    g_array_append_val (self->tracks, track);
    g_array_append_vals (header->channels, channel, 1);
  }
  if (self->tracks->len < listed->len)
    ep_recording_warn (&self->parent,
                       "%s: %u channels have no .dat file beside it, and are left out", path,
                       listed->len - self->tracks->len);
  return self->tracks->len > 0
         || ep_fail (error, EP_ERROR_NOT_FOUND,
                     "%s holds only a header, and its signals must lie beside it: none of its .dat "
                     "files, such as amplifier.dat, does",
                     path);
}

static gboolean
read_stamp (const Intan *self, gint64 block, guint32 *stamp, GError **error)
{
  *stamp = (guint32) block;
  return self->clock.file == NULL
         || ep_file_read (self->clock.file, self->data_offset + block * self->clock.block_bytes,
                          stamp, sizeof *stamp, error);
}

/* Finds the jumps of the time stamps by bisection, so that opening does not read the whole file. */
static gboolean
place_blocks (Intan *self, gint64 n_blocks, GError **error)
{
  const gint64 n = self->block_samples;
  guint32 expected = 0;
  for (gint64 block = 0, end = 0; block < n_blocks; block = end) {
    guint32 first = 0;
    guint32 stamp = 0;
    if (!read_stamp (self, block, &first, error))
      return FALSE;
    end = block + 1;
    for (gint64 high = n_blocks; end < high;) {
      const gint64 middle = (end + high) / 2;
      if (!read_stamp (self, middle, &stamp, error))
        return FALSE;
      if (stamp == (guint32) (first + (middle - block) * n))
        end = middle + 1;
      else
        high = middle;
    }
    const gint32 jump = block > 0 ? (gint32) (first - expected) : 0;
    if (jump < 0) {
      ep_recording_warn (&self->parent,
                         "%s: the time stamps fall at sample %lld, and are ignored from there",
                         self->parent.path, (long long) block * n);
      end = n_blocks;
    }
    ep_runs_add (self->runs, &self->parent, self->parent.n_samples + MAX (jump, 0), block * n,
                 (end - block) * n);
    expected = (guint32) (first + (end - block) * n);
  }
  return TRUE;
}

static gboolean
measure (Intan *self, GError **error)
{
  const Track *pace
      = self->clock.file != NULL ? &self->clock : &g_array_index (self->tracks, Track, 0);
  const gint64 size = pace->file->size - self->data_offset;
  gint64 n_blocks = size / pace->block_bytes;
  for (guint c = 0; c < self->tracks->len; c++) {
    const Track *track = &g_array_index (self->tracks, Track, c);
    n_blocks = MIN (n_blocks, (track->file->size - self->data_offset) / track->block_bytes);
  }
  if (n_blocks == 0)
    return ep_fail (error, EP_ERROR_DAMAGED,
                    "%s: it is cut short before its first whole block; copy it again",
                    self->parent.path);
  self->parent.complete = n_blocks * pace->block_bytes == size;
  if (!self->parent.complete)
    ep_recording_warn (&self->parent, "%s: the last block is cut short, and is left out",
                       self->parent.path);
  return place_blocks (self, n_blocks, error);
}

static void
describe (Intan *self, const EpIntanHeader *header)
{
  EpStream *stream = self->parent.stream;
  for (guint c = 0; c < stream->n_channels; c++) {
    const EpIntanChannel *own = &g_array_index (header->channels, EpIntanChannel, c);
    const guint hold = g_array_index (self->tracks, Track, c).hold;
    EpChannel *channel = &stream->channels[c];
    channel->name = own->name[0] != '\0' ? own->name : own->native_name;
    channel->unit = ep_text (types[own->type].unit);
    channel->scale = own->type != EP_INTAN_ANALOG || header->board_mode == 0
                         ? types[own->type].scale
                     : header->board_mode == 1 ? 152.59e-6
                                               : 312.5e-6;
    channel->native_rate_hz = hold > 1 ? stream->rate_hz / hold : 0;
    channel->kind = own->type == EP_INTAN_AMPLIFIER ? EP_KIND_UNIPOLAR : EP_KIND_OTHER;
    if (own->type == EP_INTAN_AMPLIFIER) {
      channel->group = own->port;
      channel->rail_low = G_MININT16;
      channel->rail_high = G_MAXINT16;
    }
  }
  stream->origin = ep_text ("Intan RHD");
  self->parent.format = ep_text ("rhd");
  self->parent.patient.notes = header->notes;
}

/* Logs the filters and the reference, unless they are those that @before describes, and leaves
 * their description there. Some programs write none. */
static void
note_settings (EpRecording *recording, const EpIntanSettings *settings, EpText *before)
{
  char description[EP_INTAN_TEXT_BYTES];
  char warning[EP_INTAN_TEXT_BYTES];
  ep_intan_describe (settings, description);
  ep_intan_warn (settings, "Intan", warning);
  if (ep_text (description) == *before || (!(settings->upper_hz > 0) && warning[0] == '\0'))
    return;
  *before = ep_text (description);
  ep_events_add (recording->events, 0, EP_EVENT_FRONT_END, description);
  if (warning[0] != '\0')
    ep_recording_warn (recording, "%s: %s", recording->path, warning);
}

/* @settings is as for note_settings(). */
static EpRecording *
open_path (const char *path, EpText *settings, const EpOpenOptions *options, GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  g_autoptr (EpFile) file = ep_file_open (path, O_RDONLY, error);
  g_autoptr (GArray) channels = g_array_new (FALSE, FALSE, sizeof (EpIntanChannel));
  EpIntanHeader header = { .channels = channels };
  Intan *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  recording->path = ep_text (path);
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpRun));
  self->tracks = g_array_new (FALSE, FALSE, sizeof (Track));
  g_array_set_clear_func (self->tracks, clear_track);
  if (file == NULL || !ep_intan_read_header (file, &header, error)
      || !ep_reader_set_stream (recording, path, channels->len, header.rate_hz, options, error))
    return NULL;
  if (file->size > header.size)
    plan_blocks (self, &header, file);
  else if (!plan_files (self, &header, path, error))
    return NULL;
  recording->stream->n_channels = self->tracks->len;
  describe (self, &header);
  note_settings (recording, &header.settings, settings);
  return measure (self, error) ? g_steal_pointer (&recording) : NULL;
}

static gint
compare_names (gconstpointer first, gconstpointer second)
{
  return strcmp (*(char *const *) first, *(char *const *) second);
}

GPtrArray *
ep_intan_list_folder (const char *folder)
{
  GPtrArray *paths = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GDir) listing = g_dir_open (folder, 0, NULL);
  for (const char *name; listing != NULL && (name = g_dir_read_name (listing)) != NULL;)
    if (ep_path_has_extension (name, ".rhd") && *name != '.')
      g_ptr_array_add (paths, g_build_filename (folder, name, NULL));
  g_ptr_array_sort (paths, compare_names);
  return paths;
}

EpRecording *
ep_intan_open_folder (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autofree char *folder = g_path_get_dirname (head->file->path);
  g_autoptr (GPtrArray) paths = ep_intan_list_folder (folder);
  g_autoptr (GArray) parts = ep_parts_new ();
  guint32 expected = 0;
  gint64 end = 0;
  EpText settings = NULL;
  ep_reader_allow_files (paths->len);
  for (guint i = 0; i < paths->len; i++) {
    /* RHX that is stopped as the minute turns leaves a last file with no samples. */
    const gboolean spare = i > 0 && i + 1 == paths->len;
    EpPart part = { open_path (paths->pdata[i], &settings, options, spare ? NULL : error) };
    guint32 stamp = 0;
    if (part.recording == NULL && spare) {
      ep_recording_warn (g_array_index (parts, EpPart, 0).recording,
                         "%s has no samples that can be read, and is left out",
                         (const char *) paths->pdata[i]);
      break;
    }
    if (part.recording == NULL)
      return NULL;
    const gboolean stamped = read_stamp ((Intan *) part.recording, 0, &stamp, error);
    part.start = i > 0 ? end + (gint32) (stamp - expected) : 0;
    g_array_append_val (parts, part);
    if (!stamped)
      return NULL;
    end = part.start + part.recording->n_samples;
    expected = (guint32) (stamp + part.recording->n_samples);
  }
  return ep_joined_new (parts, 0, NULL, folder, error);
}

/* RHX names the files of a recording NAME_YYMMDD_HHMMSS.rhd. */
static void
warn_of_other_minutes (EpRecording *recording)
{
  g_autofree char *folder = g_path_get_dirname (recording->path);
  g_autofree char *name = g_path_get_basename (recording->path);
  if (!g_regex_match_simple ("_\\d{6}_\\d{6}\\.rhd$", name, G_REGEX_RAW, 0))
    return;
  name[strlen (name) - strlen ("YYMMDD_HHMMSS.rhd")] = '\0';
  g_autoptr (GPtrArray) paths = ep_intan_list_folder (folder);
  guint n_files = 0;
  for (guint i = 0; i < paths->len; i++)
    n_files += g_str_has_prefix (strrchr (paths->pdata[i], '/') + 1, name) ? 1 : 0;
  if (n_files > 1)
    ep_recording_warn (recording, "%s is one of %u files; open their folder to read them as one",
                       recording->path, n_files);
}

static EpRecording *
open_rhd (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autofree char *path
      = is_header (head) ? g_strdup (head->file->path) : beside (head->file->path, "info.rhd");
  EpRecording *recording = open_path (path, &(EpText){ NULL }, options, error);
  if (recording != NULL)
    warn_of_other_minutes (recording);
  return recording;
}

const EpReader ep_intan_reader = { recognise, open_rhd };
