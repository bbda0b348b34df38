/* A report while it is laid out: what its sections are made from. */
#pragma once

#include "ep-study/protocols.h"
#include "report/pages.h"

typedef struct {
  EpPages *pages;
  EpRecording *recording;
  const EpSetup *setup;
  const EpEdits *edits;
  const GArray *beats;
  const GArray *episodes; /* EpEpisode */
  const GArray *log;      /* EpEvent: what was recognised, the recording's and the operator's */
  const EpProtocolSummary *summary;
  const char *folder;
  EpPalette palette;
  const EpProgress *progress;
} EpDraft;

/* "12:41.3", from the start of the recording; or "before" or "after" it. */
char *ep_draft_clock (const EpDraft *draft, gdouble sample);

/* The first beat that the start of the recording does not cut, or -1. */
gint ep_draft_first_beat (const EpDraft *draft);
