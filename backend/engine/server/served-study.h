/* The study of a server: one patient's edits and sessions, on one clock that goes on when the front
 * end is stopped and started. One thread uses it. */
#pragma once

#include "engine/recorder.h"

/* Its members are for reading. */
typedef struct {
  EpText name;            /* by which a request says which study it means */
  EpRecording *recording; /* has no samples: it gives the clock, the channels and the set-up */
  EpEditsWorker *edits_worker;
  EpEdits *edits;
  gint64 revision; /* rises whenever those change */
  GArray *parts;   /* EpRecorderPart, in order, on this clock */
} EpServedStudy;

/* @studies_folder may be NULL. */
EpServedStudy *ep_served_study_new (const EpStream *stream, const EpSetup *setup,
                                    const EpPatient *patient, const char *studies_folder);

/* Waits until its edits are saved. */
void ep_served_study_free (EpServedStudy *self);

/* Takes in the edits, and the new files of @recorder, which may be NULL. The recorder's clock
 * starts at @run_start. */
void ep_served_study_poll (EpServedStudy *self, EpRecorder *recorder, gint64 run_start);

void ep_served_study_change (EpServedStudy *self, const EpEdits *before, const EpEdits *after);

/* Reads the start of the first recorded stretch within @wanted, of the guint @channels in rising
 * order, as [sample, channel]. Sets *@span to it: empty where there is none. Waits for the disk. */
GBytes *ep_served_study_review (const EpServedStudy *self, EpSpan wanted, const GArray *channels,
                                gsize most_bytes, EpSpan *span, GError **error);
