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

/* Fails, naming the field, on a birth date that is no date or lies in the future, and on a name or
 * ID that is not one line of at most 200 characters. */
gboolean ep_patient_check (const EpPatient *patient, GError **error);
