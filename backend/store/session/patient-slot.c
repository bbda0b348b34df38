#include "store/session/patient-slot.h"

#include <zlib.h>

static EpText *
longest_field (EpPatient *patient)
{
  EpText *longest = &patient->notes;
  for (const EpField *field = ep_patient_fields; field->key != NULL; field++) {
    EpText *text = G_STRUCT_MEMBER_P (patient, field->offset);
    if (strlen (ep_text_or_empty (*text)) > strlen (ep_text_or_empty (*longest)))
      longest = text;
  }
  return longest;
}

char *
ep_patient_slot_fill (const EpPatient *patient, gsize size)
{
  EpPatient shortened = *patient;
  for (;;) {
    g_autoptr (JsonObject) object = ep_fields_write (ep_patient_fields, &shortened);
    g_autofree char *text = ep_json_print (object, FALSE);
    EpText *longest = longest_field (&shortened);
    const glong length = g_utf8_strlen (ep_text_or_empty (*longest), -1);
    if (strlen (text) < size || length < 8) {
      char *bytes = g_malloc0 (size);
      g_strlcpy (bytes, text, size);
      return bytes;
    }
    g_autofree char *start = g_utf8_substring (*longest, 0, length * 3 / 4);
    *longest = ep_text_printf ("%s\u2026", start);
  }
}

gboolean
ep_patient_slot_write (const EpPatientSlot *slot, const EpFile *file, const EpPatient *patient,
                       GError **error)
{
  const gsize size = (gsize) slot->size;
  g_autofree char *bytes = ep_patient_slot_fill (patient, size);
  const guint32 crc = (guint32) crc32_z (0, (const Bytef *) bytes, size);
  return ep_file_write (file, slot->offset, bytes, size, error)
         && ep_file_write (file, slot->crc_offset, &crc, sizeof crc, error);
}

gboolean
ep_patient_slot_blank (const EpPatientSlot *slot, guint8 *header, gsize size)
{
  guint32 crc = 0;
  if (slot->size == 0)
    return TRUE;
  if ((gsize) (slot->offset + slot->size) > size || (gsize) slot->crc_offset + sizeof crc > size)
    return FALSE;
  memcpy (&crc, header + slot->crc_offset, sizeof crc);
  const gboolean sound = crc == crc32_z (0, header + slot->offset, (gsize) slot->size);
  memset (header + slot->offset, 0, (gsize) slot->size);
  memset (header + slot->crc_offset, 0, sizeof crc);
  return sound;
}
