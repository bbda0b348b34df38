/* Channels, the description of a stream of them, and blocks of their samples. */
#pragma once

#include "core/base.h"

typedef enum {
  EP_KIND_UNIPOLAR,
  EP_KIND_BIPOLAR,
  EP_KIND_ECG,
  EP_KIND_PRESSURE,
  EP_KIND_STIMULUS,
  EP_KIND_OTHER,
  EP_KIND_LAPLACIAN,
} EpKind;

/* As files and commands spell the kinds; NULL-terminated. */
extern const char *const ep_kind_names[];

static inline gboolean
ep_kind_is_electrogram (EpKind kind)
{
  return kind == EP_KIND_UNIPOLAR || kind == EP_KIND_BIPOLAR;
}

typedef struct {
  EpText name;
  EpText unit;  /* "mV", "uV", "V", "mmHg", ... */
  EpText group; /* the array or catheter, or "" */
  EpKind kind;
  gdouble scale; /* value = count x scale + offset */
  gdouble offset;
  gdouble delay_s;        /* sample n was taken at n / rate + delay_s */
  gdouble external_gain;  /* the gain before the converter that scale already allows for */
  gdouble native_rate_hz; /* where a slower channel is held at the stream's rate; otherwise 0 */
  gint rail_low;          /* counts at or beyond the rails are clipped */
  gint rail_high;
  gboolean bad; /* the file declares it broken */
} EpChannel;

/* Millivolts per @unit, or 0 where @unit is no voltage. */
gdouble ep_unit_to_mv (const char *unit);

typedef enum {
  EP_SAMPLE_COUNTS,
  EP_SAMPLE_FLOATS, /* imports that have no counts */
} EpSampleType;

typedef union {
  gint32 count;
  gfloat value;
} EpSample;

/* What stands for a sample that was never taken; in floats, NaN does. */
#define EP_COUNT_MISSING G_MININT32

/* Reference-counted, and constant once it is shared. */
typedef struct {
  gdouble rate_hz;
  guint n_channels;
  EpChannel *channels;
  EpSampleType sample_type;
  gboolean simulated;
  EpText origin;        /* the front end or format, in words: "BioSemi ActiveTwo" */
  gint64 start_time_us; /* Unix time of sample 0, or 0 where unknown */
} EpStream;

/* A stream of counts whose channels are unipolar, in mV at scale 1, without rails, and named 1..N.
 * Fails with EP_ERROR_LIMIT, before allocating, where the count or rate is out of range. */
EpStream *ep_stream_new (guint64 n_channels, gdouble rate_hz, GError **error);
EpStream *ep_stream_copy (const EpStream *stream);
EpStream *ep_stream_ref (const EpStream *stream);
void ep_stream_unref (EpStream *stream);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpStream, ep_stream_unref)

/* Whether samples of the two could follow each other in one recording. */
gboolean ep_streams_match (const EpStream *first, const EpStream *second);

/* The Unix time of @sample, and back. They mean nothing where the start is unknown. */
static inline gdouble
ep_stream_time_us (const EpStream *stream, gdouble sample)
{
  return (gdouble) stream->start_time_us + round (sample / stream->rate_hz * 1e6);
}

static inline gdouble
ep_stream_sample_at (const EpStream *stream, gdouble time_us)
{
  return (time_us - (gdouble) stream->start_time_us) / 1e6 * stream->rate_hz;
}

/* The local time of @sample in the strftime() @format; NULL where it is unknown. */
char *ep_stream_format_time (const EpStream *stream, gdouble sample, const char *format);

/* The channel called @name (exactly, or else but for case), or -1. */
gint ep_stream_find (const EpStream *stream, const char *name);

/* The value of @sample in the channel's unit; NaN where it is missing. */
static inline gdouble
ep_stream_value (const EpStream *stream, guint channel, EpSample sample)
{
  const EpChannel *own = &stream->channels[channel];
  if (stream->sample_type == EP_SAMPLE_FLOATS)
    return (gdouble) sample.value * own->scale + own->offset;
  return sample.count == EP_COUNT_MISSING ? (gdouble) NAN : sample.count * own->scale + own->offset;
}

/* Fills @n_samples rows of @rows with the missing value. */
void ep_stream_fill_missing (const EpStream *stream, EpSample *rows, gsize n_samples);

/* Consecutive rows of all channels, [sample][channel]. It borrows @rows.
 * A block that starts later than the one before it ended declares a gap. */
typedef struct {
  gint64 start;
  guint n_samples;
  const EpSample *rows;
} EpBlock;
