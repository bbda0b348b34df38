#include "formats/survey/sites-file.h"

#include "core/cell.h"
#include "formats/text/text.h"

#define MOST_MM 1e6

enum { FILE_NAME, SITE, X, Y, MIDDLE, OUTER, RADIUS, POSITION, N_COLUMNS };

static gboolean
read_site (const EpTextReader *text, const EpTextColumn *columns, EpSurveySite *site,
           GError **error)
{
  gdouble position = 0;
  *site = (EpSurveySite){ .name = ep_text (ep_text_column_text (text, &columns[SITE])),
                          .file = ep_text (ep_text_column_text (text, &columns[FILE_NAME])),
                          .sensor = { ep_text (ep_text_column_text (text, &columns[MIDDLE])),
                                      ep_text (ep_text_column_text (text, &columns[OUTER])) },
                          .status = EP_SURVEY_MISSING };
  if (!ep_text_column_number (text, &columns[X], &site->x_mm, error)
      || !ep_text_column_number (text, &columns[Y], &site->y_mm, error)
      || !ep_text_column_number (text, &columns[RADIUS], &site->sensor.radius_mm, error))
    return FALSE;
  /* Another program's column of this name may hold anything. */
  if (ep_text_column_number (text, &columns[POSITION], &position, NULL) && position >= 1
      && position <= EP_MAX_CHANNELS)
    site->position = (guint) position;
  if (site->name[0] == '\0')
    return ep_text_fail (text, error, EP_ERROR_DAMAGED, "the site has no name; give it one");
  if (!(fabs (site->x_mm) <= MOST_MM && fabs (site->y_mm) <= MOST_MM))
    return ep_text_fail (text, error, EP_ERROR_DAMAGED, "site %s lies at no usable x and y",
                         site->name);
  return (site->sensor.radius_mm >= 1e-3 && site->sensor.radius_mm <= MOST_MM)
         || ep_text_fail (text, error, EP_ERROR_DAMAGED,
                          "site %s has a radius_mm of %g; give that of its middle ring", site->name,
                          site->sensor.radius_mm);
}

EpSurvey *
ep_sites_read (const char *path, GPtrArray *warnings, GError **error)
{
  EpTextColumn columns[N_COLUMNS]
      = { { "file", TRUE },   { "site", TRUE },  { "x", TRUE, TRUE },      { "y", TRUE, TRUE },
          { "middle", TRUE }, { "outer", TRUE }, { "radius", TRUE, TRUE }, { "position" } };
  g_autoptr (EpTextReader) text = ep_text_open (path, error);
  if (text == NULL || !ep_text_find_columns (text, columns, N_COLUMNS, error))
    return NULL;
  const guint width = ep_text_n_filled (text);
  g_autoptr (EpSurvey) survey = ep_survey_new ();
  while (ep_text_next_row (text)) {
    EpSurveySite site;
    if (!ep_text_check_width (text, width, error) || !read_site (text, columns, &site, error))
      return NULL;
    if (survey->sites->len == EP_MAX_CHANNELS) {
      ep_text_fail (text, error, EP_ERROR_LIMIT, "more than the limit of %d sites",
                    EP_MAX_CHANNELS);
      return NULL;
    }
    ep_survey_add (survey, &site);
  }
  if (!ep_text_check (text, error))
    return NULL;
  if (survey->sites->len == 0) {
    ep_fail (error, EP_ERROR_DAMAGED, "%s lists no sites under its header", path);
    return NULL;
  }
  if (warnings != NULL && ep_text_guessed_encoding (text))
    g_ptr_array_add (warnings, g_strdup_printf (_ ("%s is not UTF-8, and was read as Windows-1252; "
                                                   "if names look wrong, save it as UTF-8"),
                                                path));
  return g_steal_pointer (&survey);
}

gboolean
ep_sites_write (const EpSurvey *survey, const char *path, GError **error)
{
  g_autoptr (GString) text = g_string_new ("file,site,x_mm,y_mm,middle,outer,radius_mm,position\n");
  for (guint i = 0; i < survey->sites->len; i++) {
    const EpSurveySite *site = ep_survey_site (survey, i);
    ep_cells_append_row (text, "ssddssdd", site->file, site->name, site->x_mm, site->y_mm,
                         site->sensor.middle, site->sensor.outer,
                         round (site->sensor.radius_mm * 1e6) / 1e6, (gdouble) site->position);
  }
  return ep_output_save (path, text->str, TRUE, error);
}
