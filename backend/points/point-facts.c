#include "points/point-facts.h"

static void add (GArray *facts, const char *label, gdouble known, const char *format, ...)
    G_GNUC_PRINTF (4, 5);

/* The value is a dash where @known is NaN. */
static void
add (GArray *facts, const char *label, gdouble known, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  const EpPointFact fact
      = { ep_text (label), isnan (known) ? g_strdup ("–") : g_strdup_vprintf (format, arguments) };
  va_end (arguments);
  g_array_append_val (facts, fact);
}

static void
clear_fact (gpointer fact)
{
  g_free (((EpPointFact *) fact)->value);
}

GArray *
ep_point_facts_new (EpPointFields *fields, const EpShellRegion *region, gboolean marked)
{
  const EpPointSettings *settings = &ep_point_fields_state (fields)->settings;
  const EpPointMeasures own = ep_point_measure (fields, region);
  GArray *facts = g_array_new (FALSE, FALSE, sizeof (EpPointFact));
  g_array_set_clear_func (facts, clear_fact);
  add (facts, _ ("Area"), own.area_cm2, "%.1f cm²", own.area_cm2);
  if (region == NULL)
    add (facts, _ ("Volume"), own.volume_ml, "%.1f ml", own.volume_ml);
  if (marked || own.stored_voltage) {
    add (facts, own.stored_voltage ? _ ("With stored voltage") : _ ("With voltage"),
         own.voltage_cm2, "%.1f cm²", own.voltage_cm2);
    add (facts, ep_text_printf (_ ("Low, under %g mV"), settings->low_mv), own.low_cm2, "%.1f cm²",
         own.low_cm2);
    add (facts, ep_text_printf (_ ("Scar, under %g mV"), settings->scar_mv), own.scar_cm2,
         "%.1f cm²", own.scar_cm2);
  }
  if (!marked)
    return facts;
  add (facts, _ ("Points marked"), own.n_points, _ ("%.0f of %.0f"), own.n_marked, own.n_points);
  add (facts, _ ("Doubtful"), own.n_doubtful, "%.0f", own.n_doubtful);
  add (facts, _ ("Late potentials"), own.n_late, "%.0f", own.n_late);
  add (facts, _ ("Fractionated"), own.n_fractionated, "%.0f", own.n_fractionated);
  add (facts, _ ("Activation takes"), own.total_ms, "%.0f ms", own.total_ms);
  return facts;
}
