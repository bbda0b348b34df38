#include "formats/points/point-labels.h"

#include "formats/common/safe-text.h"

/* A longer number could be a patient's. */
#define MOST_ID_DIGITS 5

EpText
ep_label_point_map (const EpPointMap *map, gboolean anonymize)
{
  return anonymize ? ep_text_printf ("Map %u", map->index + 1) : map->name;
}

EpText
ep_label_point (const EpPointMap *map, guint index, gboolean anonymize)
{
  const EpText id = ep_point_map_at (map, index)->id;
  const char *digits = id + (*id == 'P');
  const gsize n_digits = strspn (digits, "0123456789");
  return !anonymize || (digits[n_digits] == '\0' && n_digits <= MOST_ID_DIGITS)
             ? id
             : ep_text_printf ("n%u", index + 1);
}

EpText
ep_label_point_tags (const EpPoint *point, gboolean anonymize)
{
  /* Those that CARTO comes with. */
  static const char *const known[] = { "Ablation",
                                       "Complex.Multi",
                                       "Complex.Split",
                                       "CS OS",
                                       "Double Potential",
                                       "End of Sheath",
                                       "Fragmented Signal",
                                       "His",
                                       "IVC OS",
                                       "LIPV",
                                       "LIPV OS",
                                       "Location Only",
                                       "LSPV",
                                       "LSPV OS",
                                       "Mitral Annulus",
                                       "Pacing Site",
                                       "RIPV",
                                       "RIPV OS",
                                       "RSPV",
                                       "RSPV OS",
                                       "Scar",
                                       "Short Interval Ablation",
                                       "SVC OS",
                                       "Transient Event",
                                       "Tricuspid Annulus",
                                       NULL };
  if (!anonymize || *point->tags == '\0')
    return point->tags;
  g_auto (GStrv) tags = g_strsplit (point->tags, "; ", -1);
  g_autoptr (GString) safe = g_string_new (NULL);
  for (gsize i = 0; tags[i] != NULL; i++)
    g_string_append_printf (safe, "%s%s", i > 0 ? "; " : "",
                            ep_name_index (known, tags[i]) >= 0 ? tags[i] : "Tag");
  return ep_text (safe->str);
}

EpText
ep_label_point_channel (EpText name, gboolean anonymize)
{
  /* A multi-electrode catheter's socket, "20A_", is one number too many for a safe name. */
  const gboolean socket = g_str_has_prefix (name, "20A_") || g_str_has_prefix (name, "20B_");
  return !anonymize || ep_name_is_safe (name + (socket ? 4 : 0), 0) ? name : ep_text ("");
}

EpText
ep_label_region (EpText name, guint index, gboolean anonymize)
{
  return anonymize ? ep_text_printf (_ ("Region %u"), index + 1) : name;
}
