#include "formats/setup/profile-reader.h"

const char *const ep_profile_shapes[] = { "flat", "surface", "ring", "needles", NULL };

gint
ep_profile_lead (const EpProfileReader *self, const char *name, guint n_leads, GError **error)
{
  gint lead = ep_setup_find (self->setup, name);
  guint64 number = 0;
  if (lead < 0
      && g_ascii_string_to_unsigned (name + (name[0] == '#'), 10, 1, n_leads, &number, NULL))
    lead = (gint) number - 1;
  if (lead >= 0 && (guint) lead < n_leads)
    return lead;
  ep_text_fail (self->text, error, EP_ERROR_MISMATCH,
                "there is no channel \"%s\"; name it under [channels] first", name);
  return -1;
}

gboolean
ep_profile_choice (const EpProfileReader *self, guint column, const char *const *names, gint *index,
                   GError **error)
{
  const char *cell = ep_profile_cell (self, column);
  if (cell[0] == '\0' || (*index = ep_name_index (names, cell)) >= 0)
    return TRUE;
  g_autofree char *all = g_strjoinv (", ", (char **) names);
  return ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "\"%.40s\" must be one of %s", cell,
                       all);
}
