/* The square grids of Multi Channel Systems. A label gives an electrode's column and row, as `47`
 * on the array of 60, and as `G13` on those of 120 and 256; the array's name gives the pitch. */
#include "formats/mcs/mcs.h"

/* I and Q are left out, as they look like digits. */
#define COLUMN_LETTERS "ABCDEFGHJKLMNOPR"
#define N_ROWS 16
#define USUAL_PITCH_UM 200
#define ECO_PITCH_UM 700

/* These have such labels too, but their electrodes lie otherwise. */
#define NOT_SQUARE "hexa|hd|4q|well|stim|circle|linear|6x10|^60\\D*MEA500"

static gboolean
is_model (const char *pattern, const char *model)
{
  return g_regex_match_simple (pattern, model, G_REGEX_CASELESS, 0);
}

/* Sets @place to the column and the row of @label, each from 0. */
static gboolean
place_label (const char *label, guint place[2])
{
  guint64 row = 0;
  const char *letter = *label != '\0' ? strchr (COLUMN_LETTERS, g_ascii_toupper (*label)) : NULL;
  if ((letter == NULL && (*label < '1' || *label > '8'))
      || !g_ascii_string_to_unsigned (label + 1, 10, 1, letter != NULL ? N_ROWS : 8, &row, NULL))
    return FALSE;
  place[0] = (guint) (letter != NULL ? letter - COLUMN_LETTERS : *label - '1');
  place[1] = (guint) row - 1;
  return TRUE;
}

/* 0 where @model does not tell. */
static gdouble
stated_pitch_um (const char *model)
{
  g_auto (GStrv) parts
      = g_regex_split_simple ("MEA[ _-]?([1-9]\\d{1,3})[/_-]\\d", model, G_REGEX_CASELESS, 0);
  if (g_strv_length (parts) > 1)
    return g_ascii_strtod (parts[1], NULL);
  return is_model ("60EcoMEA", model) ? ECO_PITCH_UM : 0;
}

/* Row 1 is at the top, as the maker draws it. NULL where the labels are no grid. */
static EpLayout *
make_grid (const EpStream *stream, const char *name, gdouble pitch_mm)
{
  g_autoptr (EpLayout) layout = ep_layout_new (name, EP_SHAPE_FLAT);
  guint32 taken[sizeof COLUMN_LETTERS] = { 0 }; /* for each column, a bit for each row */
  guint32 rows = 0;
  guint32 columns = 0;
  for (guint c = 0; c < stream->n_channels; c++) {
    guint place[2];
    if (!ep_kind_is_electrogram (stream->channels[c].kind))
      continue;
    if (!place_label (stream->channels[c].name, place) || (taken[place[0]] >> place[1] & 1) != 0)
      return NULL;
    taken[place[0]] |= 1U << place[1];
    columns |= 1U << place[0];
    rows |= 1U << place[1];
    ep_layout_add (layout, stream->channels[c].name, place[0] * pitch_mm, place[1] * -pitch_mm, 0);
  }
  if ((rows & (rows - 1)) == 0 || (columns & (columns - 1)) == 0)
    return NULL;
  for (guint i = 0; i < layout->nodes->len; i++)
    g_array_index (layout->nodes, EpNode, i).y_mm += g_bit_nth_msf (rows, -1) * pitch_mm;
  return g_steal_pointer (&layout);
}

void
ep_mcs_add_array (EpRecording *recording, const char *model)
{
  const gdouble pitch_um = stated_pitch_um (model);
  g_autoptr (EpLayout) layout = is_model (NOT_SQUARE, model)
                                    ? NULL
                                    : make_grid (recording->stream, "MEA",
                                                 (pitch_um > 0 ? pitch_um : USUAL_PITCH_UM) / 1e3);
  if (layout == NULL || !ep_setup_add_array (recording->setup, layout->name, layout, NULL))
    ep_recording_warn (recording,
                       "%s: where the electrodes of the array \"%.60s\" lie is unknown; give "
                       "--layout to map them",
                       recording->path, model);
  else if (pitch_um == 0)
    ep_recording_warn (recording,
                       "%s: the array \"%.60s\" states no pitch, so the usual %d \u00b5m is taken, "
                       "and speeds depend on it; give --layout if that is wrong",
                       recording->path, model, USUAL_PITCH_UM);
}
