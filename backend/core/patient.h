/* Who was studied, by whom and why. Every field may be empty. */
#pragma once

#include "core/fields.h"

typedef struct {
  EpText name;
  EpText id;
  EpText birth_date; /* YYYY-MM-DD */
  EpText sex;        /* or, for an animal, the species */
  EpText operator_name;
  EpText procedure;
  EpText notes;
} EpPatient;

extern const EpField ep_patient_fields[];

EpPatient ep_patient_empty (void);
gboolean ep_patient_is_empty (const EpPatient *patient);

/* Whether @changed replaces or removes a name or an ID that @patient has: it could be someone else.
 */
gboolean ep_patient_is_renamed (const EpPatient *patient, const EpPatient *changed);

/* Whether both have an ID, and not the same one. */
gboolean ep_patient_ids_differ (const EpPatient *first, const EpPatient *second);

/* "Doe, Jane (ID 4711)", or as much of that as is known. */
EpText ep_patient_label (const EpPatient *patient);

/* The log's words for each detail that @changed replaces, with its old value; NULL where it only
 * fills in blanks or changes the notes. */
EpText ep_patient_describe_correction (const EpPatient *patient, const EpPatient *changed);

/* Fails, naming the field, on a birth date that is no date or lies in the future, and on a name or
 * ID that is not one line of at most 200 characters. */
gboolean ep_patient_check (const EpPatient *patient, GError **error);
