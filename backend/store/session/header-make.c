/* Makes the header of a session with libhdf5, in memory. */
#include "store/session/hdf.h"
#include "store/session/quick-deflate.h"
#include "store/session/seal.h"

#include <zlib.h>

#define CHUNKS_PER_SECOND 4
#define SPARSE_CHUNKS_PER_SECOND 400
#define MOST_SHORT_CHUNKS_PER_SECOND 64
/* A smaller chunk takes more room for its head and its index than packing saves. */
#define LEAST_PACKED_BYTES 2000
#define STATED_DEFLATE_LEVEL 1 /* for programs that write into a copy */
#define MAX_TEXT_BYTES 1024

enum { MESSAGE_DATASPACE = 1, MESSAGE_LAYOUT = 8, MESSAGE_CONTINUATION = 16 };

/* Objects would otherwise carry the time at which they were made, even in an anonymous copy. */
static hid_t
undated (hid_t class)
{
  const hid_t properties = H5Pcreate (class);
  H5Pset_obj_track_times (properties, FALSE);
  return properties;
}

static gboolean
put_attribute (hid_t file, const char *name, hid_t type, gconstpointer value)
{
  g_auto (EpHid) space = H5Screate (H5S_SCALAR);
  g_auto (EpHid) attribute = H5Aexists (file, name) > 0
                                 ? H5Aopen (file, name, H5P_DEFAULT)
                                 : H5Acreate2 (file, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
  return H5Awrite (attribute, type, value) >= 0;
}

static gboolean
put_text_attribute (hid_t file, const char *name, const char *text)
{
  g_auto (EpHid) type = ep_hdf_text_type (strlen (text) + 1);
  return put_attribute (file, name, type, text);
}

static gboolean
put_dataset (hid_t file, const char *name, hid_t type, hid_t space, gconstpointer data)
{
  g_auto (EpHid) properties = undated (H5P_DATASET_CREATE);
  g_auto (EpHid) dataset
      = H5Dcreate2 (file, name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
  return H5Dwrite (dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) >= 0;
}

/* Takes @object. */
static gboolean
put_json (hid_t file, const char *name, JsonObject *object)
{
  g_autofree char *text = ep_json_print (object, FALSE);
  json_object_unref (object);
  g_auto (EpHid) type = ep_hdf_text_type (strlen (text) + 1);
  g_auto (EpHid) space = H5Screate (H5S_SCALAR);
  return put_dataset (file, name, type, space, text);
}

static gboolean
put_patient (hid_t file, const EpPatient *patient)
{
  g_autoptr (JsonObject) object = ep_fields_write (ep_patient_fields, patient);
  g_autofree char *text = ep_json_print (object, FALSE);
  const gsize size = MAX (strlen (text) + 1, EP_PATIENT_SLOT_BYTES);
  g_autofree char *bytes = ep_patient_slot_fill (patient, size);
  const guint32 crc = (guint32) crc32_z (0, (const Bytef *) bytes, size);
  g_auto (EpHid) type = ep_hdf_text_type (size);
  g_auto (EpHid) space = H5Screate (H5S_SCALAR);
  return put_dataset (file, "patient", type, space, bytes)
         && put_dataset (file, "patient_crc32", H5T_STD_U32LE, space, &crc);
}

static void
list_texts (const EpChannel *channel, const char *texts[EP_CHANNEL_TEXTS])
{
  texts[0] = ep_text_or_empty (channel->name);
  texts[1] = ep_text_or_empty (channel->unit);
  texts[2] = ep_kind_names[channel->kind];
  texts[3] = ep_text_or_empty (channel->group);
}

static gboolean
put_channels (hid_t file, const EpStream *stream)
{
  const char *texts[EP_CHANNEL_TEXTS];
  gsize width = 0;
  for (guint c = 0; c < stream->n_channels; c++) {
    list_texts (&stream->channels[c], texts);
    for (gsize i = 0; i < EP_CHANNEL_TEXTS; i++)
      width = MAX (width, MIN (strlen (texts[i]) / 8 * 8 + 8, MAX_TEXT_BYTES));
  }
  g_autofree char *rows = g_malloc0_n (stream->n_channels, EP_CHANNEL_ROW_BYTES (width));
  for (guint c = 0; c < stream->n_channels; c++) {
    const EpChannel *own = &stream->channels[c];
    const EpChannelRow numbers
        = { own->scale,          own->offset,   own->delay_s,   own->external_gain,
            own->native_rate_hz, own->rail_low, own->rail_high, own->bad };
    char *row = rows + c * EP_CHANNEL_ROW_BYTES (width);
    memcpy (row, &numbers, offsetof (EpChannelRow, bad) + sizeof numbers.bad);
    list_texts (own, texts);
    for (gsize i = 0; i < EP_CHANNEL_TEXTS; i++)
      g_strlcpy (row + sizeof numbers + i * width, texts[i], width);
  }
  g_auto (EpHid) type = ep_hdf_channel_type (width);
  g_auto (EpHid) space = H5Screate_simple (1, (hsize_t[]){ stream->n_channels }, NULL);
  return put_dataset (file, "channels", type, space, rows);
}

static gboolean
put_description (hid_t file, const EpSessionDescription *description)
{
  const EpStream *stream = description->stream;
  return put_text_attribute (file, "format", EP_SESSION_FORMAT)
         && put_attribute (file, "format_version", H5T_STD_I32LE, &(gint32){ EP_SESSION_VERSION })
         && put_attribute (file, "journal_offset", H5T_STD_I64LE, &(gint64){ 0 })
         && put_attribute (file, "rate_hz", H5T_IEEE_F64LE, &stream->rate_hz)
         && put_attribute (file, "start_time_us", H5T_STD_I64LE, &stream->start_time_us)
         && put_attribute (file, "simulated", H5T_STD_I32LE, &stream->simulated)
         && put_text_attribute (file, "origin", ep_text_or_empty (stream->origin))
         && put_text_attribute (file, "recording_id",
                                description->id != NULL ? description->id : ep_text_new_id ())
         && put_text_attribute (file, "study_id", ep_text_or_empty (description->study_id))
         && put_channels (file, stream)
         && put_json (file, "settings", ep_setup_to_json (description->setup))
         && put_patient (file, &description->patient)
         && (description->edits == NULL
             || put_json (file, "edits", ep_edits_to_json (description->edits)));
}

static EpTableShape
signals_shape (const EpSessionDescription *description)
{
  const EpStream *stream = description->stream;
  const gdouble per_second = description->sparse ? SPARSE_CHUNKS_PER_SECOND : CHUNKS_PER_SECOND;
  const guint32 row_bytes = stream->n_channels * (guint32) sizeof (EpSample);
  /* The upper bytes of small counts are all their sign. Deflate stores that once, if it can see
   * from one plane to the next; but at high rates such short chunks would swell the index. */
  const guint32 short_rows = EP_DEFLATE_WINDOW_BYTES / stream->n_channels;
  const gboolean shorter = description->packing != EP_PACK_NONE
                           && stream->rate_hz <= short_rows * MOST_SHORT_CHUNKS_PER_SECOND;
  const guint32 most = shorter ? short_rows : EP_MAX_CHUNK_BYTES / row_bytes;
  const guint32 least = description->packing != EP_PACK_NONE && description->is_copy
                            ? MAX (LEAST_PACKED_BYTES / row_bytes, 1)
                            : 1;
  return (EpTableShape){ row_bytes, CLAMP ((guint32) (stream->rate_hz / per_second), least, most) };
}

/* Makes @table with no rows, and returns the address of its object header, or 0. */
static gsize
put_table (hid_t file, EpTable table, const EpTableShape *shape,
           const EpSessionDescription *description)
{
  const EpStream *stream = description->stream;
  const int rank = table == EP_TABLE_SIGNALS ? 2 : 1;
  g_auto (EpHid) type = ep_hdf_row_type (table, stream->sample_type);
  g_auto (EpHid) space = H5Screate_simple (rank, (hsize_t[]){ 0, stream->n_channels },
                                           (hsize_t[]){ H5S_UNLIMITED, stream->n_channels });
  g_auto (EpHid) properties = undated (H5P_DATASET_CREATE);
  H5Pset_chunk (properties, rank, (hsize_t[]){ shape->chunk_rows, stream->n_channels });
  if (description->packing != EP_PACK_NONE
      && ((table == EP_TABLE_SIGNALS && H5Pset_shuffle (properties) < 0)
          || H5Pset_deflate (properties, STATED_DEFLATE_LEVEL) < 0))
    return 0;
  H5Pset_fletcher32 (properties);
  if (table == EP_TABLE_SIGNALS) {
    const EpSample missing = stream->sample_type == EP_SAMPLE_FLOATS
                                 ? (EpSample){ .value = NAN }
                                 : (EpSample){ .count = EP_COUNT_MISSING };
    H5Pset_fill_value (properties, type, &missing);
  }
  g_auto (EpHid) dataset
      = H5Dcreate2 (file, ep_table_names[table], type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
  /* An object reference is that address, in every version of the library. */
  hobj_ref_t address = 0;
  return dataset >= 0 && H5Rcreate (&address, file, ep_table_names[table], H5R_OBJECT, -1) >= 0
             ? (gsize) address
             : 0;
}

static gsize
number_at (const guint8 *bytes, gsize size)
{
  gsize number = 0;
  memcpy (&number, bytes, MIN (size, sizeof number));
  return number;
}

/* Finds the two words that sealing sets, among the @size bytes of header messages at @offset. */
static void
find_words (const guint8 *image, gsize offset, gsize size, EpTableShape *shape)
{
  for (gsize at = offset; at + 8 <= offset + size; at += 8 + number_at (image + at + 2, 2)) {
    const gsize type = number_at (image + at, 2);
    const guint8 *body = image + at + 8;
    if (type == MESSAGE_DATASPACE && body[0] == 1)
      shape->length_offset = body + 8 - image;
    else if (type == MESSAGE_LAYOUT && body[0] == 3)
      shape->index_offset = body + 3 - image;
    else if (type == MESSAGE_CONTINUATION)
      find_words (image, number_at (body, 8), number_at (body + 8, 8), shape);
  }
}

static guint8 *
take_image (hid_t file, gint64 *size)
{
  *size = H5Fflush (file, H5F_SCOPE_LOCAL) >= 0 ? H5Fget_file_image (file, NULL, 0) : -1;
  if (*size <= 0 || !put_attribute (file, "journal_offset", H5T_STD_I64LE, size)
      || H5Fflush (file, H5F_SCOPE_LOCAL) < 0)
    return NULL;
  g_autofree guint8 *image = g_malloc0 ((gsize) *size);
  return H5Fget_file_image (file, image, (gsize) *size) > 0 ? g_steal_pointer (&image) : NULL;
}

GBytes *
ep_header_make (const EpSessionDescription *description, EpJournalHead *journal_head,
                EpPatientSlot *slot, GError **error)
{
  ep_hdf_quiet ();
  g_autofree char *name = g_uuid_string_random ();
  g_auto (EpHid) creation = undated (H5P_FILE_CREATE);
  g_auto (EpHid) access = H5Pcreate (H5P_FILE_ACCESS);
  H5Pset_fapl_core (access, 1 << 16, FALSE);
  H5Pset_libver_bounds (access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
  g_auto (EpHid) file = H5Fcreate (name, H5F_ACC_TRUNC, creation, access);
  gsize addresses[EP_N_TABLES];
  for (EpTable table = 0; table < EP_N_TABLES; table++) {
    journal_head->tables[table]
        = table == EP_TABLE_SIGNALS ? signals_shape (description) : ep_table_shape (table);
    addresses[table] = put_table (file, table, &journal_head->tables[table], description);
  }
  gint64 size = 0;
  g_autofree guint8 *image = put_description (file, description) ? take_image (file, &size) : NULL;
  *slot = ep_hdf_patient_slot (file);
  gboolean sound = image != NULL && image[8] == 0 && slot->size > 0;
  for (EpTable table = 0; sound && table < EP_N_TABLES; table++) {
    EpTableShape *shape = &journal_head->tables[table];
    if (addresses[table] > 0 && image[addresses[table]] == 1)
      find_words (image, addresses[table] + 16, number_at (image + addresses[table] + 8, 4), shape);
    sound = shape->length_offset > 0 && shape->index_offset > 0;
  }
  if (!sound) {
    ep_fail (error, EP_ERROR_IO, "the HDF5 library could not make the header of a session");
    return NULL;
  }
  ep_seal_unseal_header (image, journal_head);
  g_autofree guint8 *blanked = g_memdup2 (image, (gsize) size);
  ep_patient_slot_blank (slot, blanked, (gsize) size);
  journal_head->header_crc = crc32_z (0, blanked, (gsize) size);
  return g_bytes_new_take (g_steal_pointer (&image), (gsize) size);
}
