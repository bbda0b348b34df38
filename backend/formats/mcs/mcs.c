/* The HDF5 files of Multi Channel Systems' microelectrode arrays. Of their streams, the one that
 * holds the electrodes' raw data is read. */
#include "formats/mcs/mcs.h"

#include "dsp/order.h"
#include "formats/common/reader.h"

#define PROTOCOL "McsHdf5ProtocolType"
#define MAX_STRETCHES 1000000
#define MAX_EVENTS 1000000
#define MAX_SAMPLES 1e15
#define READ_WORDS (1 << 18)
#define MAX_CACHE_BYTES (256 << 20)
#define CACHE_SLOTS 100003
/* Its dates count 100 ns from the year 1. */
#define SECONDS_TO_1970 62135596800.0

typedef struct {
  EpRecording parent;
  hid_t file;
  hid_t samples; /* [row][sample] */
  hsize_t sizes[2];
  gint64 *rows; /* of each channel */
  GArray *runs;
  gdouble first_us; /* of sample 0, on the file's clock */
} Mcs;

static gboolean
recognise (const EpFileHead *head)
{
  if (memcmp (head->bytes, "\x89HDF", 4) != 0
      || memmem (head->bytes, sizeof head->bytes, EP_SESSION_FORMAT, strlen (EP_SESSION_FORMAT))
             != NULL)
    return FALSE;
  g_auto (EpHid) file = ep_header_open (head->file->path, NULL);
  return H5Aexists (file, PROTOCOL) > 0
         || memmem (head->bytes, sizeof head->bytes, PROTOCOL, strlen (PROTOCOL)) != NULL;
}

static gboolean
read_rows (EpRecording *recording, EpSpan stored, EpSample *rows, GError **error)
{
  const Mcs *self = (Mcs *) recording;
  const gsize width = recording->stream->n_channels;
  const gint64 most = MIN (READ_WORDS / (gint64) self->sizes[0], ep_span_length (stored));
  g_autofree gint32 *words = g_new (gint32, (gsize) most * self->sizes[0]);
  ep_hdf_quiet ();
  for (gint64 start = stored.start; start < stored.end; start += most) {
    const gsize n_samples = (gsize) MIN (most, stored.end - start);
    if (!ep_mcs_read_part (self->samples, (hsize_t[]){ 0, (hsize_t) start },
                           (hsize_t[]){ self->sizes[0], n_samples }, H5T_NATIVE_INT32, words))
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: the samples from %lld on are damaged; copy it again", recording->path,
                      (long long) start);
    for (gsize n = 0; n < n_samples; n++)
      for (gsize c = 0; c < width; c++)
        rows++->count = words[(gsize) self->rows[c] * n_samples + n];
  }
  return TRUE;
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  return ep_runs_read (((Mcs *) recording)->runs, recording, span, read_rows, rows, error);
}

static void
clear (EpRecording *recording)
{
  Mcs *self = (Mcs *) recording;
  ep_hid_clear (&self->samples);
  ep_hid_clear (&self->file);
  g_free (self->rows);
  g_array_unref (self->runs);
}

static gboolean
fail_part (const Mcs *self, const char *name, GError **error)
{
  return ep_fail (error, EP_ERROR_DAMAGED, "%s: its %s is missing or damaged; export it again",
                  self->parent.path, name);
}

static gboolean
is_raw (hid_t stream)
{
  const EpText source = ep_mcs_read_attribute (stream, "SourceStreamGUID");
  return source[strspn (source, "0-")] == '\0';
}

/* Opens the raw electrode stream, or else a filtered one, and warns of the others. */
static hid_t
choose_stream (EpRecording *recording, hid_t take)
{
  g_auto (EpHid) streams = H5Gopen2 (take, "AnalogStream", H5P_DEFAULT);
  g_autoptr (GPtrArray) names = ep_mcs_list (streams, "Stream_");
  g_autoptr (GPtrArray) labels = g_ptr_array_new ();
  guint chosen = 0;
  guint best = 0;
  for (guint i = 0; i < names->len; i++) {
    g_auto (EpHid) stream = H5Gopen2 (streams, names->pdata[i], H5P_DEFAULT);
    const EpText label = ep_mcs_read_attribute (stream, "Label");
    const guint rank = !ep_names_match (ep_mcs_read_attribute (stream, "DataSubType"), "Electrode")
                           ? 0
                       : is_raw (stream) ? 2
                                         : 1;
    g_ptr_array_add (labels, *label != '\0' ? (gpointer) label : names->pdata[i]);
    chosen = rank > best ? i : chosen;
    best = MAX (best, rank);
  }
  if (best == 0)
    return H5I_INVALID_HID;
  const char *label = g_ptr_array_remove_index (labels, chosen);
  if (best == 1)
    ep_recording_warn (recording, "%s: it has no raw stream, so the filtered \"%s\" is read",
                       recording->path, label);
  if (labels->len > 0) {
    g_ptr_array_add (labels, NULL);
    g_autofree char *list = g_strjoinv ("\", \"", (char **) labels->pdata);
    ep_recording_warn (recording, "%s: these streams are left out: \"%.400s\"", recording->path,
                       list);
  }
  return H5Gopen2 (streams, names->pdata[chosen], H5P_DEFAULT);
}

/* The cache holds the chunks of all rows at one time, so that each is unpacked once. */
static gboolean
open_samples (Mcs *self, hid_t stream, GError **error)
{
  g_auto (EpHid) plain = ep_mcs_open_dataset (stream, "ChannelData", H5P_DEFAULT);
  g_auto (EpHid) creation = H5Dget_create_plist (plain);
  g_auto (EpHid) access = H5Pcreate (H5P_DATASET_ACCESS);
  hsize_t chunk[2] = { 0, 0 };
  if (!ep_mcs_get_sizes (plain, self->sizes) || self->sizes[0] == 0 || self->sizes[1] == 0)
    return fail_part (self, "ChannelData", error);
  if (self->sizes[0] > EP_MAX_CHANNELS || (gdouble) self->sizes[1] > MAX_SAMPLES)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of %d channels, or of %g samples",
                    self->parent.path, EP_MAX_CHANNELS, MAX_SAMPLES);
  H5Pget_chunk (creation, 2, chunk);
  const gdouble bytes
      = (gdouble) (self->sizes[0] + chunk[0]) * (gdouble) chunk[1] * sizeof (gint32);
  H5Pset_chunk_cache (access, CACHE_SLOTS, (gsize) MIN (2 * bytes, MAX_CACHE_BYTES), 0);
  ep_hid_clear (&plain);
  self->samples = ep_mcs_open_dataset (stream, "ChannelData", access);
  return TRUE;
}

static gboolean
read_channels (Mcs *self, hid_t stream, const EpOpenOptions *options, GError **error)
{
  EpRecording *recording = &self->parent;
  g_auto (EpHid) table = ep_mcs_open_dataset (stream, "InfoChannel", H5P_DEFAULT);
  g_autofree EpText *labels = ep_mcs_read_texts (table, "Label");
  g_autofree EpText *units = ep_mcs_read_texts (table, "Unit");
  g_autofree gint64 *exponents = ep_mcs_read_numbers (table, "Exponent");
  g_autofree gint64 *zeros = ep_mcs_read_numbers (table, "ADZero");
  g_autofree gint64 *factors = ep_mcs_read_numbers (table, "ConversionFactor");
  g_autofree gint64 *ticks_us = ep_mcs_read_numbers (table, "Tick");
  self->rows = ep_mcs_read_numbers (table, "RowIndex");
  if (labels == NULL || units == NULL || exponents == NULL || zeros == NULL || factors == NULL
      || ticks_us == NULL || self->rows == NULL || ticks_us[0] <= 0)
    return fail_part (self, "InfoChannel", error);
  if (!ep_reader_set_stream (recording, recording->path, ep_mcs_count_rows (table),
                             1e6 / (gdouble) ticks_us[0], options, error))
    return FALSE;
  for (guint c = 0; c < recording->stream->n_channels; c++) {
    EpChannel *channel = &recording->stream->channels[c];
    const gdouble to_mv = ep_unit_to_mv (units[c]);
    channel->scale
        = (gdouble) factors[c] * pow (10, (gdouble) exponents[c]) * (to_mv != 0 ? to_mv : 1);
    if ((guint64) self->rows[c] >= self->sizes[0] || ticks_us[c] != ticks_us[0]
        || !isnormal ((gfloat) channel->scale))
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: channel \"%.40s\" has no row, no scale, or a rate of its own",
                      recording->path, labels[c]);
    channel->offset = -(gdouble) zeros[c] * channel->scale;
    channel->name = *labels[c] != '\0' ? labels[c] : channel->name;
    channel->unit = to_mv != 0 ? ep_text ("mV") : *units[c] != '\0' ? units[c] : NULL;
    /* The large electrode in the bath. */
    if (ep_names_match (labels[c], "Ref"))
      channel->kind = EP_KIND_OTHER;
  }
  return TRUE;
}

static gdouble
sample_at (const Mcs *self, gint64 time_us)
{
  return ((gdouble) time_us - self->first_us) * self->parent.stream->rate_hz / 1e6;
}

/* Each row of the table is an unbroken stretch: its start in µs, its first index and its last. */
static gboolean
place_stretches (Mcs *self, hid_t stream, GError **error)
{
  EpRecording *recording = &self->parent;
  g_auto (EpHid) table = ep_mcs_open_dataset (stream, "ChannelDataTimeStamps", H5P_DEFAULT);
  hsize_t sizes[2] = { 0, 0 };
  if (!ep_mcs_get_sizes (table, sizes) || sizes[0] == 0 || sizes[1] != 3) {
    ep_recording_warn (recording, "%s: it has no time stamps, so gaps cannot be found",
                       recording->path);
    ep_runs_add (self->runs, recording, 0, 0, (gint64) self->sizes[1]);
    return TRUE;
  }
  if (sizes[0] > MAX_STRETCHES)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of %d stretches", recording->path,
                    MAX_STRETCHES);
  g_autofree gint64 *stamps = g_new (gint64, 3 * sizes[0]);
  if (!ep_mcs_read_part (table, (hsize_t[]){ 0, 0 }, sizes, H5T_NATIVE_INT64, stamps))
    return fail_part (self, "ChannelDataTimeStamps", error);
  self->first_us = (gdouble) stamps[0];
  guint n_butted = 0;
  gint64 end = 0;
  for (const gint64 *row = stamps; row < stamps + 3 * sizes[0]; row += 3) {
    const gdouble start = round (sample_at (self, row[0]));
    if (row[1] < end || row[2] < row[1] || start > MAX_SAMPLES)
      return fail_part (self, "ChannelDataTimeStamps", error);
    recording->complete = recording->complete && row[2] < (gint64) self->sizes[1];
    end = MIN (row[2], (gint64) self->sizes[1] - 1) + 1;
    n_butted += start < (gdouble) recording->n_samples ? 1 : 0;
    if (end > row[1])
      ep_runs_add (self->runs, recording, (gint64) MAX (start, (gdouble) recording->n_samples),
                   row[1], end - row[1]);
  }
  ep_reader_warn_butted (recording, recording->path, n_butted);
  if (!recording->complete || end < (gint64) self->sizes[1])
    ep_recording_warn (
        recording, "%s: its time stamps and its samples differ in number; what both have is read",
        recording->path);
  return recording->n_samples > 0 || fail_part (self, "ChannelDataTimeStamps", error);
}

static void
read_entity (Mcs *self, hid_t stream, const char *name, EpText text)
{
  GArray *events = self->parent.events;
  g_auto (EpHid) entity = ep_mcs_open_dataset (stream, name, H5P_DEFAULT);
  hsize_t sizes[2] = { 0, 0 };
  if (!ep_mcs_get_sizes (entity, sizes) || sizes[0] == 0 || sizes[1] == 0)
    return;
  const gboolean fits = sizes[1] <= MAX_EVENTS - events->len;
  g_autofree gint64 *times_us = fits ? g_new (gint64, sizes[1]) : NULL;
  if (!fits
      || !ep_mcs_read_part (entity, (hsize_t[]){ 0, 0 }, (hsize_t[]){ 1, sizes[1] },
                            H5T_NATIVE_INT64, times_us)) {
    ep_recording_warn (
        &self->parent,
        "%s: the events \"%s\" are damaged or past the limit of %d, and are left out",
        self->parent.path, text, MAX_EVENTS);
    return;
  }
  for (gsize i = 0; i < sizes[1]; i++)
    g_array_append_vals (
        events, &(EpEvent){ sample_at (self, times_us[i]), ep_text (EP_EVENT_ANNOTATION), text },
        1);
}

/* An event is named by its row of `InfoEvent`, or else by its stream. */
static void
read_events (Mcs *self, hid_t take)
{
  g_auto (EpHid) streams = H5Gopen2 (take, "EventStream", H5P_DEFAULT);
  g_autoptr (GPtrArray) names = ep_mcs_list (streams, "Stream_");
  for (guint i = 0; i < names->len; i++) {
    g_auto (EpHid) stream = H5Gopen2 (streams, names->pdata[i], H5P_DEFAULT);
    g_auto (EpHid) table = ep_mcs_open_dataset (stream, "InfoEvent", H5P_DEFAULT);
    g_autofree gint64 *ids = ep_mcs_read_numbers (table, "EventID");
    g_autofree EpText *labels = ep_mcs_read_texts (table, "Label");
    g_autoptr (GPtrArray) entities = ep_mcs_list (stream, "EventEntity_");
    const gsize n_labels = ids != NULL && labels != NULL ? ep_mcs_count_rows (table) : 0;
    for (guint k = 0; k < entities->len; k++) {
      const char *name = entities->pdata[k];
      EpText text = ep_mcs_read_attribute (stream, "Label");
      for (gsize row = 0; row < n_labels; row++)
        if (*labels[row] != '\0' && ids[row] == g_ascii_strtoll (strchr (name, '_') + 1, NULL, 10))
          text = labels[row];
      read_entity (self, stream, name, *text != '\0' ? text : ep_text (name));
    }
  }
  /* An event starts with its sample. */
  g_array_sort (self->parent.events, ep_compare_doubles);
}

static void
describe (Mcs *self, hid_t data, const EpOpenOptions *options)
{
  EpRecording *recording = &self->parent;
  g_auto (EpHid) date = H5Aopen (data, "DateInTicks", H5P_DEFAULT);
  g_auto (EpHid) space = H5Aget_space (date);
  gint64 ticks = 0;
  if (H5Sget_simple_extent_npoints (space) == 1 && H5Aread (date, H5T_NATIVE_INT64, &ticks) >= 0)
    recording->stream->start_time_us
        = ep_reader_clock_us ((gdouble) ticks / 1e7 - SECONDS_TO_1970 + self->first_us / 1e6);
  recording->format = ep_text ("mcs");
  recording->stream->origin = ep_text ("Multi Channel Systems");
  ep_reader_fill_units (recording, options->unit);
  ep_reader_guess_setup (recording, NULL);
  const EpText name = ep_mcs_read_attribute (data, "MeaName");
  const EpText layout = ep_mcs_read_attribute (data, "MeaLayout");
  g_autofree char *model = g_strjoin (" ", name, layout != name ? layout : NULL, NULL);
  ep_mcs_add_array (recording, g_strstrip (model));
}

static gboolean
read_file (Mcs *self, const EpOpenOptions *options, GError **error)
{
  EpRecording *recording = &self->parent;
  const EpText protocol = ep_mcs_read_attribute (self->file, PROTOCOL);
  if (!g_str_equal (protocol, "RawData"))
    return ep_fail (error, EP_ERROR_UNSUPPORTED,
                    "%s: a Multi Channel Systems file of the type \"%.40s\"; only RawData is read",
                    recording->path, protocol);
  g_auto (EpHid) data = H5Gopen2 (self->file, "Data", H5P_DEFAULT);
  g_autoptr (GPtrArray) takes = ep_mcs_list (data, "Recording_");
  if (takes->len == 0)
    return fail_part (self, "Data/Recording_0", error);
  if (takes->len > 1)
    ep_recording_warn (recording, "%s: it holds %u recordings, and only the first is read",
                       recording->path, takes->len);
  g_auto (EpHid) take = H5Gopen2 (data, takes->pdata[0], H5P_DEFAULT);
  g_auto (EpHid) stream = choose_stream (recording, take);
  if (stream < 0)
    return ep_fail (error, EP_ERROR_UNSUPPORTED,
                    "%s: it has no stream of electrode signals; export it with the raw data",
                    recording->path);
  if (!open_samples (self, stream, error) || !read_channels (self, stream, options, error)
      || !place_stretches (self, stream, error))
    return FALSE;
  read_events (self, take);
  static const char *const others[] = { "SegmentStream", "TimeStampStream", "FrameStream" };
  for (gsize i = 0; i < G_N_ELEMENTS (others); i++)
    if (H5Lexists (take, others[i], H5P_DEFAULT) > 0)
      ep_recording_warn (recording, "%s: its %s is left out", recording->path, others[i]);
  describe (self, data, options);
  return TRUE;
}

static EpRecording *
open_mcs (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  Mcs *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  recording->path = ep_text (head->file->path);
  self->runs = g_array_new (FALSE, FALSE, sizeof (EpRun));
  /* Unlike a session, it is refused where it is cut short: the library would read zeros there. */
  g_auto (EpHid) access = ep_hdf_reading_access ();
  self->samples = H5I_INVALID_HID;
  self->file = H5Fopen (head->file->path, H5F_ACC_RDONLY, access);
  if (self->file < 0) {
    ep_fail (error, EP_ERROR_DAMAGED,
             "%s: this Multi Channel Systems file is cut short or damaged; copy it again",
             recording->path);
    return NULL;
  }
  return read_file (self, options, error) ? g_steal_pointer (&recording) : NULL;
}

const EpReader ep_mcs_reader = { recognise, open_mcs };
