/* The HDF5 types of a session's rows. */
#include "store/session/hdf.h"

#define MEMBER(type, Struct, member, kind)                                                         \
  H5Tinsert (type, #member, offsetof (Struct, member), kind)

const char *const ep_table_names[EP_N_TABLES] = { "signals", "gaps", "events", "beats" };

void
ep_hid_clear (EpHid *id)
{
  if (*id > 0)
    H5Idec_ref (*id);
  *id = H5I_INVALID_HID;
}

void
ep_hdf_quiet (void)
{
  H5Eset_auto2 (H5E_DEFAULT, NULL, NULL);
}

/* libhdf5 shares a file among those who open it with one driver, and wants them to agree on locks.
 * The log driver, with nothing to log, is the usual one under another name. */
hid_t
ep_hdf_reading_access (void)
{
  ep_hdf_quiet ();
  const hid_t access = H5Pcreate (H5P_FILE_ACCESS);
  H5Pset_fapl_log (access, NULL, 0, 0);
  H5Pset_file_locking (access, FALSE, TRUE);
  return access;
}

hid_t
ep_hdf_text_type (gsize size)
{
  const hid_t type = H5Tcopy (H5T_C_S1);
  H5Tset_size (type, size);
  H5Tset_cset (type, H5T_CSET_UTF8);
  return type;
}

static void
insert_text (hid_t type, const char *name, gsize offset, gsize size)
{
  g_auto (EpHid) text = ep_hdf_text_type (size);
  H5Tinsert (type, name, offset, text);
}

hid_t
ep_hdf_row_type (EpTable table, EpSampleType sample_type)
{
  if (table == EP_TABLE_SIGNALS)
    return H5Tcopy (sample_type == EP_SAMPLE_FLOATS ? H5T_IEEE_F32LE : H5T_STD_I32LE);
  const hid_t type = H5Tcreate (H5T_COMPOUND, ep_table_shape (table).row_bytes);
  if (table == EP_TABLE_GAPS) {
    MEMBER (type, EpGapRow, start, H5T_STD_I64LE);
    MEMBER (type, EpGapRow, samples, H5T_STD_I64LE);
  } else if (table == EP_TABLE_EVENTS) {
    MEMBER (type, EpEventRow, sample, H5T_IEEE_F64LE);
    insert_text (type, "kind", offsetof (EpEventRow, kind), G_SIZEOF_MEMBER (EpEventRow, kind));
    insert_text (type, "text", offsetof (EpEventRow, text), G_SIZEOF_MEMBER (EpEventRow, text));
  } else {
    MEMBER (type, EpBeatTime, sample, H5T_IEEE_F64LE);
    MEMBER (type, EpBeatTime, cycle_ms, H5T_IEEE_F64LE);
    MEMBER (type, EpBeatTime, stimulus_sample, H5T_IEEE_F64LE);
    MEMBER (type, EpBeatTime, shape, H5T_STD_I32LE);
    MEMBER (type, EpBeatTime, by_hand, H5T_STD_I32LE);
  }
  return type;
}

hid_t
ep_hdf_channel_type (gsize text_bytes)
{
  static const char *const texts[EP_CHANNEL_TEXTS] = { "name", "unit", "kind", "group" };
  const hid_t type = H5Tcreate (H5T_COMPOUND, EP_CHANNEL_ROW_BYTES (text_bytes));
  for (gsize i = 0; i < EP_CHANNEL_TEXTS; i++)
    insert_text (type, texts[i], sizeof (EpChannelRow) + i * text_bytes, text_bytes);
  MEMBER (type, EpChannelRow, scale, H5T_IEEE_F64LE);
  MEMBER (type, EpChannelRow, offset, H5T_IEEE_F64LE);
  MEMBER (type, EpChannelRow, delay_s, H5T_IEEE_F64LE);
  MEMBER (type, EpChannelRow, external_gain, H5T_IEEE_F64LE);
  MEMBER (type, EpChannelRow, native_rate_hz, H5T_IEEE_F64LE);
  MEMBER (type, EpChannelRow, rail_low, H5T_STD_I32LE);
  MEMBER (type, EpChannelRow, rail_high, H5T_STD_I32LE);
  MEMBER (type, EpChannelRow, bad, H5T_STD_I32LE);
  return type;
}

static gint64
locate (hid_t file, const char *name, gint64 *size)
{
  g_auto (EpHid) dataset = H5Dopen2 (file, name, H5P_DEFAULT);
  const haddr_t offset = H5Dget_offset (dataset);
  *size = (gint64) H5Dget_storage_size (dataset);
  return offset<G_MAXINT32 && * size> 0 && *size < G_MAXINT32 ? (gint64) offset : 0;
}

EpPatientSlot
ep_hdf_patient_slot (hid_t file)
{
  EpPatientSlot slot = { 0 };
  gint64 crc_bytes = 0;
  slot.offset = locate (file, "patient", &slot.size);
  slot.crc_offset = locate (file, "patient_crc32", &crc_bytes);
  return slot.offset > 0 && slot.crc_offset > 0 && crc_bytes == sizeof (guint32)
             ? slot
             : (EpPatientSlot){ 0 };
}
