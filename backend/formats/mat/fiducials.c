#include "formats/mat/fiducials.h"

#define UNNAMED "Fiducial "
#define MAX_TYPE 9999

/* At the index of their type, as PFEIFER numbers them. */
static const char *const names[] = {
  "P on",
  "P off",
  "QRS on",
  "R peak",
  "QRS off",
  "T on",
  "T peak",
  "T off",
  [EP_FID_ACTIVATION] = "Activation",
  [EP_FID_RECOVERY] = "Recovery",
  "Reference",
  "J point",
  "Baseline",
};

static EpText
name_of (gint type)
{
  return type < (gint) G_N_ELEMENTS (names) && names[type] != NULL
             ? ep_text (names[type])
             : ep_text_printf (UNNAMED "%d", type);
}

gint
ep_fiducial_type (const char *text)
{
  guint64 number = 0;
  for (gint type = 0; type < (gint) G_N_ELEMENTS (names); type++)
    if (g_strcmp0 (names[type], text) == 0)
      return type;
  return g_str_has_prefix (text, UNNAMED)
                 && g_ascii_string_to_unsigned (text + strlen (UNNAMED), 10, 0, MAX_TYPE, &number,
                                                NULL)
             ? (gint) number
             : -1;
}

/* The frame that all of @value's numbers are, or NaN. */
static gdouble
shared_frame (const EpMatValue *value)
{
  for (gsize i = 1; i < ep_mat_count (value); i++)
    if (ep_mat_number (value, i) != ep_mat_number (value, 0))
      return NAN;
  return ep_mat_number (value, 0);
}

void
ep_fiducials_read (EpRecording *recording, const EpMatValue *fids)
{
  if (fids == NULL)
    return;
  /* Level 5 keeps a struct array element by element, and 7.3 field by field. */
  const EpMatValue *types = ep_mat_child (fids, "type");
  const EpMatValue *values = ep_mat_child (fids, "value");
  const gboolean by_field = types != NULL && values != NULL;
  const guint n_fids
      = by_field ? MAX (MIN (types->children->len, values->children->len), 1) : fids->children->len;
  guint n_left_out = 0;
  for (guint i = 0; i < n_fids; i++) {
    const EpMatValue *type = !by_field ? ep_mat_child (fids->children->pdata[i], "type")
                             : i < types->children->len ? types->children->pdata[i]
                                                        : types;
    const EpMatValue *value = !by_field ? ep_mat_child (fids->children->pdata[i], "value")
                              : i < values->children->len ? values->children->pdata[i]
                                                          : values;
    if (ep_mat_count (type) != 1 || ep_mat_count (value) == 0)
      continue;
    const gdouble number = ep_mat_number (type, 0);
    const gdouble frame = shared_frame (value);
    if (number >= 0 && number <= MAX_TYPE && frame >= 0 && frame <= (gdouble) recording->n_samples)
      ep_events_add (recording->events, frame, EP_EVENT_ANNOTATION, name_of ((gint) number));
    else
      n_left_out++;
  }
  if (n_left_out > 0)
    ep_recording_warn (
        recording,
        "%s: %u of its fids, such as activation times, differ from lead to lead or "
        "lie outside it; they are left out, also of a copy, and Epicard marks its own",
        recording->path, n_left_out);
}
