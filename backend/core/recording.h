/* Samples that can be read in any order: a file of any format, or the recent past of a live
 * source. All analysis reads through this, so it gives the same results on each. */
#pragma once

#include "core/edits.h"

typedef struct EpRecording EpRecording;

/* What a file may leave unsaid. */
typedef enum {
  EP_FACT_RATE,
  EP_FACT_UNITS,
  EP_FACT_KINDS,
  EP_FACT_ORIENTATION, /* which way round its matrix is */
  EP_N_FACTS,
} EpFact;

/* Where such a fact came from. */
typedef enum {
  EP_BASIS_STATED, /* by the file */
  EP_BASIS_GIVEN,  /* by the user */
  EP_BASIS_GUESSED,
} EpBasis;

typedef struct {
  /* Fills @rows with @span, which is not empty and lies within the recording; the missing value in
   * gaps. Calls are serialised. Where @channels is not NULL only those @n_channels, in rising
   * order, need be filled, each in its usual place. */
  gboolean (*read) (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
                    EpSample *rows, GError **error);
  /* Frees what the subtype holds, not the struct itself. May be NULL. */
  void (*clear) (EpRecording *recording);
  /* For one that grows, what can be read now; calls to `read` are then not serialised, and
   * `n_samples` and `gaps` are unused. NULL for any other. */
  EpSpan (*extent) (EpRecording *recording);
  /* `read` may run on several threads at once, and is not serialised either. */
  gboolean concurrent;
} EpRecordingOps;

/* A subtype starts with this. The members are constant once it is shared. */
struct EpRecording {
  const EpRecordingOps *ops;
  EpStream *stream;
  gint64 n_samples; /* gaps included */
  EpText format;    /* as `info` prints it */
  EpText path;      /* for messages */
  gboolean complete;
  EpPatient patient;
  EpText id;       /* tells it from every other recording; its edits file states it */
  EpText study_id; /* of the study that it was recorded in, or "" */
  EpText stamp;    /* changes with any of its files, or with how they are read; "" if it has none */
  gint format_version; /* of a session; otherwise 0 */
  EpSetup *setup;      /* the one that it stores, or NULL */
  EpEdits *edits;      /* those folded into it, or NULL */
  GArray *gaps;        /* EpSpan, sorted */
  GArray *events;      /* EpEvent, sorted */
  GArray *beats;       /* EpBeatTime found while it was recorded; may be empty */
  GPtrArray *warnings; /* char *: what was odd about the file */
  EpBasis facts[EP_N_FACTS];
  /* Set it before the recording is shared, and a stretch that fails its checksum reads as missing
   * samples instead of failing the read. */
  gboolean damage_is_gap;
  GArray *damaged; /* EpSpan, sorted: those that were met so far; under `damage_mutex` */
  GMutex damage_mutex;
  GMutex mutex;       /* serialises the reads */
  GMutex check_mutex; /* held by a search for damage, */
  gboolean checked;   /* which sets this when it has been through every sample */
};

/* A zeroed subtype of @size bytes, complete and as yet without a stream. Reference-counted. */
gpointer ep_recording_new (gsize size, const EpRecordingOps *ops);
EpRecording *ep_recording_ref (EpRecording *recording);
void ep_recording_unref (EpRecording *recording);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpRecording, ep_recording_unref)

/* A recording of @n_samples rows in memory. Takes @rows, which g_malloc() gave. */
EpRecording *ep_recording_new_from_rows (const EpStream *stream, EpSample *rows, gint64 n_samples);

/* Adds a warning; @format is translated here. */
void ep_recording_warn (EpRecording *recording, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* For a reader that has found @span damaged. Returns whether to go on with missing samples. */
gboolean ep_recording_note_damage (EpRecording *recording, EpSpan span);

/* A sentence on the damaged stretches that reads have met so far, or NULL. Any thread. */
char *ep_recording_describe_damage (EpRecording *recording);

EpSpan ep_recording_extent (EpRecording *recording);

/* Fills @rows with @span; the missing value in gaps and outside the extent. Any thread. */
gboolean ep_recording_read (EpRecording *recording, EpSpan span, EpSample *rows, GError **error);

/* The same, but may leave out all but the @n_channels listed, in rising order, in @channels. */
gboolean ep_recording_read_channels (EpRecording *recording, EpSpan span, const guint *channels,
                                     guint n_channels, EpSample *rows, GError **error);

/* The first run of samples within @span that has no declared gap; empty where there is none. */
EpSpan ep_recording_next_run (const EpRecording *recording, EpSpan span);

/* Whether its gaps were left on purpose, between triggered windows. Real losses are in its log. */
gboolean ep_recording_is_windowed (const EpRecording *recording);

/* How many rows of @stream make a block that stays in the processor's cache. */
guint ep_stream_block_samples (const EpStream *stream);

typedef gboolean (*EpBlockFunc) (const EpBlock *block, gpointer data, GError **error);

/* Passes @span to @take in blocks, leaving out declared gaps, until either fails. */
gboolean ep_recording_scan (EpRecording *recording, EpSpan span, EpBlockFunc take, gpointer data,
                            const EpProgress *progress, GError **error);
