/* Reads the header of a session with libhdf5. */
#include "store/session/hdf.h"

#define MAX_BYTES (256 << 20)
#define MAX_TEXT_BYTES 4096

hid_t
ep_header_open (const char *path, GError **error)
{
  g_auto (EpHid) access = ep_hdf_reading_access ();
  /* The switch with which h5clear opens a file that is shorter than it says. */
  H5Pset (access, "skip_eof_check", &(hbool_t){ TRUE });
  const hid_t file = H5Fopen (path, H5F_ACC_RDONLY, access);
  if (file < 0)
    ep_fail (error, EP_ERROR_DAMAGED,
             "%s: the start of this HDF5 file is cut short or damaged; copy it again", path);
  return file;
}

static gboolean
get_attribute (hid_t file, const char *name, hid_t type, gpointer value)
{
  g_auto (EpHid) attribute = H5Aopen (file, name, H5P_DEFAULT);
  g_auto (EpHid) space = H5Aget_space (attribute);
  return H5Sget_simple_extent_npoints (space) == 1 && H5Aread (attribute, type, value) >= 0;
}

EpText
ep_hdf_text_attribute (hid_t file, const char *name)
{
  char text[MAX_TEXT_BYTES] = "";
  g_auto (EpHid) type = ep_hdf_text_type (sizeof text - 1);
  g_auto (EpHid) attribute = H5Aopen (file, name, H5P_DEFAULT);
  g_auto (EpHid) stored = H5Aget_type (attribute);
  /* Other programs may call it ASCII, which the library will not convert. */
  H5Tset_cset (type, H5Tget_cset (stored));
  get_attribute (file, name, type, text);
  return ep_text (text);
}

/* All of @dataset as @type, with a zero byte after it; or NULL. */
static char *
get_all (hid_t dataset, hid_t type, gsize *n_rows)
{
  g_auto (EpHid) space = H5Dget_space (dataset);
  const hssize_t n_points = H5Sget_simple_extent_npoints (space);
  const gsize row_bytes = H5Tget_size (type);
  if (n_points < 0 || row_bytes == 0 || (gsize) n_points > MAX_BYTES / row_bytes)
    return NULL;
  *n_rows = (gsize) n_points;
  g_autofree char *rows = g_malloc0 (*n_rows * row_bytes + 1);
  return H5Dread (dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, rows) >= 0 ? g_steal_pointer (&rows)
                                                                           : NULL;
}

static JsonObject *
get_json (hid_t file, const char *name)
{
  g_auto (EpHid) dataset = H5Dopen2 (file, name, H5P_DEFAULT);
  g_auto (EpHid) stored = H5Dget_type (dataset);
  g_auto (EpHid) type = ep_hdf_text_type (H5Tget_size (stored) + 1);
  H5Tset_cset (type, H5Tget_cset (stored));
  gsize n_rows = 0;
  g_autofree char *text = get_all (dataset, type, &n_rows);
  return text != NULL ? ep_json_parse (text, NULL) : NULL;
}

static gboolean
take_channel (const char *row, gsize width, EpChannel *channel)
{
  EpChannelRow own;
  memcpy (&own, row, sizeof own);
  EpText texts[EP_CHANNEL_TEXTS];
  for (gsize i = 0; i < EP_CHANNEL_TEXTS; i++) {
    g_autofree char *text = g_strndup (row + sizeof own + i * width, width);
    texts[i] = ep_text (text);
  }
  const gint kind = ep_name_index (ep_kind_names, texts[2]);
  *channel = (EpChannel){
    texts[0],           texts[1],     texts[3],      kind >= 0 ? (EpKind) kind : EP_KIND_OTHER,
    own.scale,          own.offset,   own.delay_s,   own.external_gain,
    own.native_rate_hz, own.rail_low, own.rail_high, own.bad != 0
  };
  return isfinite (own.scale + own.offset + own.native_rate_hz) && fabs (own.delay_s) < 1e6
         && isnormal (own.external_gain);
}

static gboolean
get_channels (hid_t file, EpStream *stream)
{
  g_auto (EpHid) dataset = H5Dopen2 (file, "channels", H5P_DEFAULT);
  g_auto (EpHid) stored = H5Dget_type (dataset);
  const gsize width = MIN (H5Tget_size (stored) / EP_CHANNEL_TEXTS + 1, MAX_TEXT_BYTES);
  g_auto (EpHid) type = ep_hdf_channel_type (width);
  gsize n_rows = 0;
  g_autofree char *rows = get_all (dataset, type, &n_rows);
  gboolean sound = rows != NULL && n_rows == stream->n_channels;
  for (gsize c = 0; sound && c < n_rows; c++)
    sound = take_channel (rows + c * EP_CHANNEL_ROW_BYTES (width), width, &stream->channels[c]);
  return sound;
}

static gboolean
fail_part (const EpRecording *recording, const char *name, GError **error)
{
  return ep_fail (
      error, EP_ERROR_DAMAGED,
      "%s: the session is cut short or damaged at /%s, before its first sample; copy it again",
      recording->path, name);
}

static gboolean
get_stream (hid_t file, EpRecording *recording, GError **error)
{
  g_auto (EpHid) signals = H5Dopen2 (file, "signals", H5P_DEFAULT);
  g_auto (EpHid) space = H5Dget_space (signals);
  g_auto (EpHid) type = H5Dget_type (signals);
  hsize_t sizes[2];
  gdouble rate_hz = 0;
  if (H5Sget_simple_extent_ndims (space) != 2 || H5Sget_simple_extent_dims (space, sizes, NULL) < 0
      || sizes[0] >= EP_MAX_SAMPLES
      || !get_attribute (file, "rate_hz", H5T_NATIVE_DOUBLE, &rate_hz))
    return fail_part (recording, "signals", error);
  EpStream *stream = recording->stream = ep_stream_new (sizes[1], rate_hz, error);
  if (stream == NULL) {
    g_prefix_error (error, "%s: ", recording->path);
    return FALSE;
  }
  recording->n_samples = (gint64) sizes[0];
  stream->sample_type = H5Tget_class (type) == H5T_FLOAT ? EP_SAMPLE_FLOATS : EP_SAMPLE_COUNTS;
  stream->origin = ep_hdf_text_attribute (file, "origin");
  get_attribute (file, "start_time_us", H5T_NATIVE_INT64, &stream->start_time_us);
  get_attribute (file, "simulated", H5T_NATIVE_INT, &stream->simulated);
  return get_channels (file, stream) || fail_part (recording, "channels", error);
}

/* The samples matter more than their settings, so damage here is only a warning. */
static void
get_documents (hid_t file, EpRecording *recording)
{
  g_autoptr (JsonObject) settings = get_json (file, "settings");
  g_autoptr (JsonObject) patient = get_json (file, "patient");
  const gboolean has_edits = H5Lexists (file, "edits", H5P_DEFAULT) > 0;
  g_autoptr (JsonObject) edits = has_edits ? get_json (file, "edits") : NULL;
  ep_fields_read (ep_patient_fields, patient, &recording->patient);
  recording->setup
      = settings != NULL ? ep_setup_from_json (settings, recording->stream, NULL) : NULL;
  recording->edits = edits != NULL ? ep_edits_from_json (edits, recording->stream, NULL) : NULL;
  if (recording->setup == NULL || patient == NULL || (has_edits && recording->edits == NULL))
    ep_recording_warn (recording,
                       "%s: its settings, patient or edits are damaged, and are left out",
                       recording->path);
  if (recording->setup == NULL)
    recording->setup = ep_setup_new (recording->stream);
}

/* A session of version 1 is known by its start, to the microsecond. One without a start came from a
 * conversion, so its length has never changed. */
static EpText
derive_id (const EpRecording *recording)
{
  const EpStream *stream = recording->stream;
  return ep_text_printf (
      "%u-channels-%s-%lld", stream->n_channels, stream->start_time_us != 0 ? "start" : "length",
      (long long) (stream->start_time_us != 0 ? stream->start_time_us : recording->n_samples));
}

gboolean
ep_header_read (hid_t file, EpRecording *recording, gint64 *journal_offset, GError **error)
{
  gint version = 0;
  if (!g_str_equal (ep_hdf_text_attribute (file, "format"), EP_SESSION_FORMAT)
      || !get_attribute (file, "format_version", H5T_NATIVE_INT, &version))
    return ep_fail (error, EP_ERROR_FOREIGN,
                    "%s: an HDF5 file, but not an Epicard session, or one whose start is damaged",
                    recording->path);
  if (version > EP_SESSION_VERSION)
    return ep_fail (error, EP_ERROR_UNSUPPORTED, "%s: format version %d needs a newer Epicard",
                    recording->path, version);
  if (!get_stream (file, recording, error))
    return FALSE;
  get_attribute (file, "journal_offset", H5T_NATIVE_INT64, journal_offset);
  recording->format_version = version;
  recording->id = ep_hdf_text_attribute (file, "recording_id");
  recording->study_id = ep_hdf_text_attribute (file, "study_id");
  if (recording->id[0] == '\0')
    recording->id = derive_id (recording);
  get_documents (file, recording);
  return TRUE;
}

gboolean
ep_header_read_tables (hid_t file, EpJournal *journal)
{
  for (EpTable table = EP_TABLE_GAPS; table < EP_N_TABLES; table++) {
    g_auto (EpHid) dataset = H5Dopen2 (file, ep_table_names[table], H5P_DEFAULT);
    g_auto (EpHid) type = ep_hdf_row_type (table, EP_SAMPLE_COUNTS);
    gsize n_rows = 0;
    g_autofree char *rows = get_all (dataset, type, &n_rows);
    if (rows == NULL)
      return FALSE;
    g_array_append_vals (journal->rows[table], rows, (guint) n_rows);
  }
  return TRUE;
}

gboolean
ep_hdf_read_rows (hid_t signals, const EpStream *stream, EpSpan span, EpSample *rows)
{
  ep_hdf_quiet ();
  const hsize_t sizes[] = { (hsize_t) ep_span_length (span), stream->n_channels };
  g_auto (EpHid) type = ep_hdf_row_type (EP_TABLE_SIGNALS, stream->sample_type);
  g_auto (EpHid) memory = H5Screate_simple (2, sizes, NULL);
  g_auto (EpHid) space = H5Dget_space (signals);
  return H5Sselect_hyperslab (space, H5S_SELECT_SET, (hsize_t[]){ (hsize_t) span.start, 0 }, NULL,
                              sizes, NULL)
             >= 0
         && H5Dread (signals, type, memory, space, H5P_DEFAULT, rows) >= 0;
}
