/* The room that a session's header keeps for its patient, who may be named or corrected until the
 * session is sealed. It has a checksum of its own, and the header's passes over it. */
#pragma once

#include "core/patient.h"
#include "store/file.h"

#define EP_PATIENT_SLOT_BYTES 6144

/* Places in the file: the datasets /patient and /patient_crc32. All zeros where there is none. */
typedef struct {
  gint64 offset;
  gint64 size;
  gint64 crc_offset;
} EpPatientSlot;

/* @patient as JSON, padded with zeros to @size bytes. Notes that do not fit are cut short. */
char *ep_patient_slot_fill (const EpPatient *patient, gsize size);

gboolean ep_patient_slot_write (const EpPatientSlot *slot, const EpFile *file,
                                const EpPatient *patient, GError **error);

/* Zeroes the slot in the @size bytes of @header, and returns whether it matched its checksum. */
gboolean ep_patient_slot_blank (const EpPatientSlot *slot, guint8 *header, gsize size);
