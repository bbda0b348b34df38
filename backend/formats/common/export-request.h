/* Which part of a recording to write, and how. */
#pragma once

#include "core/recording.h"

/* All zeros exports the whole recording as it is. */
typedef struct {
  EpSpan span;           /* {0, 0} for all of it */
  const guint *channels; /* in the order to write them; NULL for all. Derived leads are left out */
  guint n_channels;
  gboolean anonymize; /* leave out the patient, dates, pictures and all text that was typed */
  gboolean overwrite;
  gboolean compress;    /* pack a session, without loss */
  const EpSetup *setup; /* NULL for that of the edits, or else the recording's own */
  const EpEdits *edits; /* may be NULL */
  /* The marks of one beat, for the fiducials of a MAT file: a sample of the recording for each
   * channel of the recording, NaN for none. Either may be NULL. */
  const gdouble *activation_samples;
  const gdouble *repolarisation_samples;
  const EpProgress *progress; /* may be NULL */
  GPtrArray *warnings;        /* gets a char * for each thing that the format loses; may be NULL */
} EpExport;
