/* A survey of the chest with ring sensors: its sites, and what is measured at each. */
#pragma once

#include "dsp/signals.h"
#include "laplacian/leads.h"
#include "mapping/map.h"

#define EP_MOA_RANGE_MS 40.0
#define EP_LEAST_SURVEY_BEATS 5
#define EP_MOST_SURVEY_S 300.0 /* of each recording */

/* Those before EP_SURVEY_BAD have waves. */
typedef enum {
  EP_SURVEY_OK,
  EP_SURVEY_OUT_OF_RANGE,
  EP_SURVEY_LOW, /* no wave stands out of the noise */
  EP_SURVEY_BAD, /* flat or clipped */
  EP_SURVEY_FEW_BEATS,
  EP_SURVEY_MISSING, /* its file or a channel */
} EpSurveyStatus;

extern const char *const ep_survey_status_names[];

/* Seen from the front, x runs to the right and y upwards. */
typedef struct {
  EpText name;
  EpText file; /* as the sites file gives it */
  gdouble x_mm;
  gdouble y_mm;
  EpRingSensor sensor;
  guint position; /* of the strap, from 1; 0 where it is unknown */

  EpSurveyStatus status;
  EpText problem; /* in words, unless it is EP_SURVEY_OK */
  gboolean simulated;
  guint n_beats;  /* in its averages */
  gdouble lag_ms; /* as measured, in range or not; NaN where there is none */
  gdouble correlation;
  EpSignals *waves; /* tripolar and bipolar, with the R peak in the middle; or NULL */

  /* Set by ep_survey_relate(). */
  gdouble mapped_ms; /* the moment of activation, or what its neighbours make of it, or NaN */
  gdouble selectivity;
} EpSurveySite;

enum { EP_WAVE_TRIPOLAR, EP_WAVE_BIPOLAR };

/* Reference-counted, and constant once it is shared. */
typedef struct {
  GArray *sites;      /* EpSurveySite */
  gdouble midline_mm; /* its x */
  gdouble nipple_mm;  /* the y of the nipple line */
} EpSurvey;

EpSurvey *ep_survey_new (void);
EpSurvey *ep_survey_ref (const EpSurvey *self);
void ep_survey_unref (EpSurvey *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSurvey, ep_survey_unref)

static inline EpSurveySite *
ep_survey_site (const EpSurvey *self, guint index)
{
  return &g_array_index (self->sites, EpSurveySite, index);
}

/* Adds a copy of @site. Of one that has no `waves`, only the status and the problem are kept. */
void ep_survey_add (EpSurvey *self, const EpSurveySite *site);

/* The lead @name; or, for NULL, lead II or else the reference of @setup; or -1. */
gint ep_survey_reference (const EpSetup *setup, const char *name, GError **error);

/* Measures the @n_sites of @sites, which are all in @recording, against the lead @reference (NULL
 * for lead II). Whatever fails is told in the status and the problem of the sites that it touches.
 */
void ep_survey_measure (EpRecording *recording, const EpSetup *setup, const char *reference,
                        EpSurveySite *const *sites, guint n_sites);

/* Works out what depends on neighbours, once the sites are measured. */
void ep_survey_relate (EpSurvey *self);

/* In mV/cm^2, at @at_ms after the R peak and from peak to peak; NaN where there are no waves. */
gdouble ep_site_value (const EpSurveySite *site, guint wave, gdouble at_ms);
gdouble ep_site_size (const EpSurveySite *site, guint wave);

/* The largest magnitude of any wave. */
gdouble ep_survey_largest (const EpSurvey *self);

gboolean ep_survey_is_simulated (const EpSurvey *self);

/* "72 sites: 69 measured, 3 filled in". */
EpText ep_survey_summary (const EpSurvey *self);

typedef enum {
  EP_SURVEY_MOA,
  EP_SURVEY_TRIPOLAR,
  EP_SURVEY_BIPOLAR,
  EP_SURVEY_CORRELATION,
  EP_SURVEY_SELECTIVITY,
  EP_N_SURVEY_MAPS,
} EpSurveyMap;

/* The Laplacian is that at @at_ms after the R peak, on a scale that holds for every instant. */
EpMap *ep_survey_map (const EpSurvey *self, EpSurveyMap kind, gdouble at_ms);
