/* What every part of Epicard shares: errors, limits, text and spans of samples. */
#pragma once

#include <glib.h>
#include <glib/gi18n.h>
#include <math.h>

#define EP_MAX_CHANNELS 8192
#define EP_MAX_RATE_HZ 1e6
#define EP_MAX_NODES 200000
#define EP_MAX_LINE_BYTES 1048576

#define EP_ERROR (ep_error_quark ())

typedef enum {
  EP_ERROR_USAGE,       /* a wrong option or source specification: exit status 2 */
  EP_ERROR_NOT_FOUND,   /* no such file, channel or beat */
  EP_ERROR_FOREIGN,     /* not a format that Epicard reads */
  EP_ERROR_DAMAGED,     /* a known format, cut or malformed */
  EP_ERROR_NEEDS_RATE,  /* the file states no sampling rate */
  EP_ERROR_LIMIT,       /* past one of the EP_MAX_ limits */
  EP_ERROR_MISMATCH,    /* a layout or profile does not fit the recording */
  EP_ERROR_EXISTS,      /* would overwrite a file */
  EP_ERROR_IO,          /* any other failure to read or write */
  EP_ERROR_DISK_FULL,   /* no space or quota left */
  EP_ERROR_NO_DEVICE,   /* the front end is not there */
  EP_ERROR_PERMISSION,  /* it is there, but not ours to open */
  EP_ERROR_DEVICE,      /* it misbehaves */
  EP_ERROR_UNSUPPORTED, /* valid, but beyond what Epicard does */
  EP_ERROR_CANCELLED,
} EpErrorCode;

GQuark ep_error_quark (void);

/* Sets @error from @format, which is translated here, and returns FALSE. */
gboolean ep_fail (GError **error, EpErrorCode code, const char *format, ...) G_GNUC_PRINTF (3, 4);

/* Sets @error to "@path: <what errno @number says>" under the nearest code, and returns FALSE. */
gboolean ep_fail_errno (GError **error, int number, const char *path);

/* Interned, valid UTF-8. It is never freed and compares by pointer, so the structs that hold it
 * copy by assignment. NULL reads as "" wherever a struct holds one: see ep_text_or_empty(). */
typedef const char *EpText;

/* Interns @text, replacing bytes that are not UTF-8. NULL gives "". Takes a global lock. */
EpText ep_text (const char *text);
/* The same for a path, whose bytes must stay as they are. NULL gives NULL. */
const char *ep_intern (const char *bytes);
EpText ep_text_printf (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* A random identifier, unlike any other. */
EpText ep_text_new_id (void);

static inline const char *
ep_text_or_empty (EpText text)
{
  return text != NULL ? text : "";
}

/* Whether two names are the same but for letter case and surrounding space. */
gboolean ep_names_match (const char *first, const char *second);

/* The index of @name in the NULL-terminated @names, ignoring case, or -1. */
gint ep_name_index (const char *const *names, const char *name);

/* Rounds towards minus infinity, as `/` does not. @divisor is positive. */
static inline gint64
ep_floor_divide (gint64 dividend, gint64 divisor)
{
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}

/* Samples start .. end - 1. */
typedef struct {
  gint64 start;
  gint64 end;
} EpSpan;

static inline gint64
ep_span_length (EpSpan span)
{
  return MAX (span.end - span.start, 0);
}

static inline EpSpan
ep_span_intersect (EpSpan first, EpSpan second)
{
  const gint64 start = MAX (first.start, second.start);
  return (EpSpan){ start, MAX (start, MIN (first.end, second.end)) };
}

/* Appends @span to the sorted array of EpSpan @spans, joining it to a last one that it touches. */
void ep_spans_append (GArray *spans, EpSpan span);

/* Lets long work report and be cancelled. @report returns FALSE to cancel. */
typedef struct {
  gboolean (*report) (gdouble fraction, gpointer data);
  gpointer data;
} EpProgress;

/* Reports to @progress, which may be NULL. Fails with EP_ERROR_CANCELLED when told to stop. */
gboolean ep_progress_step (const EpProgress *progress, gdouble fraction, GError **error);

/* The function is built for AVX-512, for AVX2 and for any processor; the loader picks one. Setting
 * -DEP_PORTABLE builds the last alone. */
#if defined(__x86_64__) && !defined(EP_PORTABLE) && !defined(__SANITIZE_THREAD__)                  \
    && !defined(__clang__)
#define EP_VECTORISED                                                                              \
  __attribute__ ((target_clones ("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define EP_VECTORISED
#endif

/* g_malloc0_n() on large pages, where the system has them. Megabytes are then far quicker to fill,
 * and to write in many places at once. */
gpointer ep_new_large (gsize n_items, gsize item_bytes);
