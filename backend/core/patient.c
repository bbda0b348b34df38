#include "core/patient.h"

#define MAX_FIELD_CHARACTERS 200

const EpField ep_patient_fields[] = {
  EP_FIELD (EpPatient, name, TEXT),
  EP_FIELD (EpPatient, id, TEXT),
  EP_FIELD (EpPatient, birth_date, TEXT),
  EP_FIELD (EpPatient, sex, TEXT),
  { "operator", EP_FIELD_TEXT, offsetof (EpPatient, operator_name), NULL },
  EP_FIELD (EpPatient, procedure, TEXT),
  EP_FIELD (EpPatient, notes, TEXT),
  { 0 },
};

EpPatient
ep_patient_empty (void)
{
  EpPatient patient = { 0 };
  ep_fields_read (ep_patient_fields, NULL, &patient);
  return patient;
}

gboolean
ep_patient_is_empty (const EpPatient *patient)
{
  for (const EpField *field = ep_patient_fields; field->key != NULL; field++)
    if (ep_text_or_empty (G_STRUCT_MEMBER (EpText, patient, field->offset))[0] != '\0')
      return FALSE;
  return TRUE;
}

static gboolean
is_replaced (EpText old, EpText new)
{
  return ep_text_or_empty (old)[0] != '\0' && !g_str_equal (old, ep_text_or_empty (new));
}

gboolean
ep_patient_is_renamed (const EpPatient *patient, const EpPatient *changed)
{
  return is_replaced (patient->name, changed->name) || is_replaced (patient->id, changed->id);
}

gboolean
ep_patient_ids_differ (const EpPatient *first, const EpPatient *second)
{
  return is_replaced (first->id, second->id) && is_replaced (second->id, first->id);
}

EpText
ep_patient_label (const EpPatient *patient)
{
  const char *name = ep_text_or_empty (patient->name);
  if (ep_text_or_empty (patient->id)[0] == '\0')
    return ep_text (name[0] != '\0' ? name : _ ("a patient with no name"));
  return name[0] != '\0' ? ep_text_printf (_ ("%s (ID %s)"), name, patient->id)
                         : ep_text_printf (_ ("ID %s"), patient->id);
}

EpText
ep_patient_describe_correction (const EpPatient *patient, const EpPatient *changed)
{
  const struct {
    const char *label;
    EpText old;
    EpText new;
  } details[] = {
    { _ ("Name"), patient->name, changed->name },
    { _ ("ID"), patient->id, changed->id },
    { _ ("Birth date"), patient->birth_date, changed->birth_date },
    { _ ("Sex or species"), patient->sex, changed->sex },
    { _ ("Operator"), patient->operator_name, changed->operator_name },
    { _ ("Procedure"), patient->procedure, changed->procedure },
  };
  g_autoptr (GString) text = g_string_new (NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (details); i++)
    if (is_replaced (details[i].old, details[i].new)) {
      g_string_append (text, text->len > 0 ? "; " : "");
      g_string_append_printf (text, _ ("%s corrected from \"%s\" to \"%s\""), details[i].label,
                              details[i].old, ep_text_or_empty (details[i].new));
    }
  return text->len > 0 ? ep_text (text->str) : NULL;
}

static gboolean
is_short_line (EpText text)
{
  text = ep_text_or_empty (text);
  return strpbrk (text, "\r\n\t") == NULL && g_utf8_strlen (text, -1) <= MAX_FIELD_CHARACTERS;
}

static gboolean
check_birth_date (const char *text, GError **error)
{
  g_autofree char *midnight = g_strconcat (text, "T00:00:00", NULL);
  g_autoptr (GTimeZone) zone = g_time_zone_new_local ();
  g_autoptr (GDateTime) birth = g_regex_match_simple ("^\\d{4}-\\d\\d-\\d\\d$", text, 0, 0)
                                    ? g_date_time_new_from_iso8601 (midnight, zone)
                                    : NULL;
  g_autoptr (GDateTime) now = g_date_time_new_now_local ();
  if (birth == NULL)
    return ep_fail (error, EP_ERROR_USAGE,
                    "The birth date \"%s\" is not a date. Write it as year-month-day: 1961-04-23.",
                    text);
  if (g_date_time_compare (birth, now) > 0)
    return ep_fail (error, EP_ERROR_USAGE, "The birth date %s is in the future.", text);
  if (g_date_time_get_year (birth) < 1880)
    return ep_fail (error, EP_ERROR_USAGE, "The birth date %s is too long ago.", text);
  return TRUE;
}

gboolean
ep_patient_check (const EpPatient *patient, GError **error)
{
  if (!is_short_line (patient->name))
    return ep_fail (error, EP_ERROR_USAGE, "The name must be one line of at most %d characters.",
                    MAX_FIELD_CHARACTERS);
  if (!is_short_line (patient->id))
    return ep_fail (error, EP_ERROR_USAGE, "The ID must be one line of at most %d characters.",
                    MAX_FIELD_CHARACTERS);
  const char *birth_date = ep_text_or_empty (patient->birth_date);
  return birth_date[0] == '\0' || check_birth_date (birth_date, error);
}
