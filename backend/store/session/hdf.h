/* The parts of a session that go through libhdf5. */
#pragma once

#include "store/session/journal.h"
#include "store/session/session.h"

#include <hdf5.h>

#define EP_SESSION_FORMAT "epicard-session"

/* Any HDF5 identifier, closed when it goes out of scope. */
typedef hid_t EpHid;
void ep_hid_clear (EpHid *id);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (EpHid, ep_hid_clear)

/* Call it first on each thread: the library prints its errors unless told not to. */
void ep_hdf_quiet (void);

/* New properties for opening a file to read it. It takes no lock, and shares nothing with whatever
 * else in the process has it open, such as h5py. */
hid_t ep_hdf_reading_access (void);

/* The attribute @name of @file, or of any object in it; "" where it is absent or no text. */
EpText ep_hdf_text_attribute (hid_t file, const char *name);

extern const char *const ep_table_names[EP_N_TABLES];

/* The types below are the caller's to close. */
hid_t ep_hdf_text_type (gsize size);
hid_t ep_hdf_row_type (EpTable table, EpSampleType sample_type);

/* A row of /channels is this, and then its name, unit, kind and group, all of one width. */
typedef struct {
  gdouble scale;
  gdouble offset;
  gdouble delay_s;
  gdouble external_gain;
  gdouble native_rate_hz;
  gint32 rail_low;
  gint32 rail_high;
  gint32 bad;
} EpChannelRow;

#define EP_CHANNEL_TEXTS 4
#define EP_CHANNEL_ROW_BYTES(text_bytes) (sizeof (EpChannelRow) + EP_CHANNEL_TEXTS * (text_bytes))
hid_t ep_hdf_channel_type (gsize text_bytes);

/* Makes, in memory, all of a session that comes before its journal, and fills in @journal_head and
 * @slot. */
GBytes *ep_header_make (const EpSessionDescription *description, EpJournalHead *journal_head,
                        EpPatientSlot *slot, GError **error);

/* Opens the file even where it is unsealed or cut short. */
hid_t ep_header_open (const char *path, GError **error);

/* Fills in the stream, length, set-up, patient and edits of @recording, whose path is set. */
gboolean ep_header_read (hid_t file, EpRecording *recording, gint64 *journal_offset,
                         GError **error);

/* Where the patient lies in @file; zeros in a session of version 1. */
EpPatientSlot ep_hdf_patient_slot (hid_t file);

/* Reads the gaps, events and beats of a sealed session into the rows of @journal. */
gboolean ep_header_read_tables (hid_t file, EpJournal *journal);

/* Reads @span of the dataset @signals through the library. */
gboolean ep_hdf_read_rows (hid_t signals, const EpStream *stream, EpSpan span, EpSample *rows);
