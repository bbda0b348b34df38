/* A place where edits are kept: the file beside a recording, a study, or a server. Each holds its
 * share of them, and others may change it too. See edits-worker.h. */
#pragma once

#include "store/identity.h"

typedef struct EpEditsPlace EpEditsPlace;

/* Edits come and go on the worker's clock. These may wait, and run on the worker's thread. */
typedef struct {
  gboolean (*has_changed) (EpEditsPlace *place);
  /* Applies a change, unless @before is NULL, and returns all that the place then holds. */
  EpEdits *(*exchange) (EpEditsPlace *place, const EpEdits *before, const EpEdits *after,
                        GError **error);
  /* Whether it takes changes now; NULL where it always does. */
  gboolean (*is_writable) (EpEditsPlace *place);
  /* Frees what the subtype holds. May be NULL. */
  void (*clear) (EpEditsPlace *place);
} EpEditsPlaceOps;

typedef enum {
  EP_SHARE_PATIENT = 1 << 0,
  EP_SHARE_SETTINGS = 1 << 1, /* the set-up and the conclusion */
  EP_SHARE_RECORDS = 1 << 2,  /* marks, calipers, kept beats and so on */
  EP_SHARE_PICTURES = 1 << 3, /* entries that name a file beside it */
  EP_SHARE_ALL = (1 << 4) - 1,
} EpShare;

#define EP_ALL_TIME ((EpSpan){ G_MININT64 / 2, G_MAXINT64 / 2 })

/* A subtype starts with this. Once the worker has it, the members are under the worker's mutex. */
struct EpEditsPlace {
  const EpEditsPlaceOps *ops;
  EpRecording *recording; /* what its edits are for */
  EpShare takes;          /* besides the entries of the log */
  EpShare gives;          /* what the worker follows of others' changes there */
  gboolean passed_on;     /* those changes also go to the other places */
  gboolean
      is_session;  /* of a running source: they go to its other sessions, which may overlap it */
  EpSpan span;     /* of the records that it takes; it takes earlier probe points too */
  EpSpan log_span; /* of the entries */
  EpSetup *final_setup; /* unless NULL, these stand in for the worker's */
  EpText final_conclusion;
  EpEdits *sent; /* its share of the worker's edits, as last saved */
  EpEdits *seen; /* what it held then */
};

/* A zeroed subtype of @size bytes that holds @seen, and takes and gives everything. */
gpointer ep_edits_place_new (gsize size, const EpEditsPlaceOps *ops, EpRecording *recording,
                             const EpEdits *seen);
void ep_edits_place_free (EpEditsPlace *self);

/* The part of @edits that @self takes. @recording is the worker's. */
EpEdits *ep_edits_place_share (const EpEditsPlace *self, const EpEdits *edits,
                               const EpRecording *recording);

/* The part of what @self holds that the worker follows. */
EpEdits *ep_edits_place_given (const EpEditsPlace *self, const EpEdits *held);

/* The edits file of @recording, whose sample 0 is the worker's @first_sample. */
EpEditsPlace *ep_file_place_new (EpRecording *recording, gint64 first_sample, const EpEdits *seen);

/* @recording is the worker's. */
EpEditsPlace *ep_study_place_new (EpRecording *recording, const EpStudy *study);
