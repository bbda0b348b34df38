/* The one interface to front ends, the simulator and replayed files. */
#pragma once

#include "core/setup.h"
#include "sources/common/sink.h"
#include "sources/common/spec.h"

typedef enum {
  EP_CONTROL_SWITCH, /* 0 or 1 */
  EP_CONTROL_CHOICE, /* an index into `choices` */
  EP_CONTROL_NUMBER,
  EP_CONTROL_ACTION, /* a button; the value is unused */
} EpControlType;

/* Something that a running source lets the operator set. */
typedef struct {
  EpText key;
  EpText label; /* translated, with the unit */
  EpControlType type;
  gdouble value; /* at the start */
  gdouble lowest;
  gdouble highest;
  gdouble step;
  const char *const *choices; /* NULL-terminated; never freed */
} EpControl;

typedef struct EpSource EpSource;

/* All but the last two are called on the acquisition thread. */
typedef struct {
  /* Hands @sink what has arrived, waiting 100 ms at most. It neither allocates nor touches a disk
   * while a device streams. A device that falls silent or is unplugged is no failure: keep trying
   * to get it back, and declare the gap when it returns. Returns FALSE at the end of the stream,
   * with @error set if that is a failure. */
  gboolean (*poll) (EpSource *source, EpSink *sink, GError **error);
  /* Sets `controls[index]`, and logs it. NULL where there are none. */
  void (*set_control) (EpSource *source, guint index, gdouble value, EpSink *sink);
  /* Sets each channel's gain to the step in @gains, and logs it; counts keep their scale. NULL
   * where the hardware has no steps. */
  void (*set_gains) (EpSource *source, const gdouble *gains, EpSink *sink);
  /* Stops the device and frees what the subtype holds, not the struct itself. May be NULL. */
  void (*clear) (EpSource *source);
  /* Its state in a sentence or two, for beside its controls. Any thread. May be NULL. */
  char *(*describe) (EpSource *source);
} EpSourceOps;

/* A subtype starts with this. The members are constant once it is open. */
struct EpSource {
  const EpSourceOps *ops;
  EpStream *stream;
  EpSetup *setup;      /* its own layout, leads, pages and rules; NULL for the defaults */
  gboolean unpaced;    /* speed=max: polled only while its readers keep up, so that none is lost */
  gboolean is_device;  /* its messages are its driver's own, and cannot name a patient */
  gint64 first_sample; /* where its first block starts: 0, unless it joins a server's clock */
  GArray *controls;    /* EpControl */
  GArray *gain_steps;  /* gdouble, rising; the rails of the stream hold at the first */
  GArray *gains;       /* gdouble for each channel, at the start; empty without steps */
};

/* A zeroed subtype of @size bytes, as yet without a stream. */
gpointer ep_source_new (gsize size, const EpSourceOps *ops);

/* Stops the device and lets go of it. The members stay, but no operation may follow. */
void ep_source_close (EpSource *source);
void ep_source_free (EpSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSource, ep_source_free)

/* Adds @control, whose label is translated here. */
void ep_source_add_control (EpSource *source, EpControl control);

/* The nearest to @value that @control allows; @text gets the entry for the log. */
gdouble ep_control_settle (const EpControl *control, gdouble value, char text[EP_SINK_TEXT_BYTES]);

/* Moves each of @gains_now to the highest step not above the one @wanted. Returns whether any has
 * changed; @text then has the entry for the log. */
gboolean ep_source_settle_gains (const EpSource *source, const gdouble *wanted, gdouble *gains_now,
                                 char text[EP_SINK_TEXT_BYTES]);

/* A source that could be opened, as the chooser and `epicard devices` list it. */
typedef struct {
  EpText spec;
  EpText title;
  EpText detail;
  gboolean simulated;
  gboolean present; /* plugged in, or needs no hardware */
  EpText asks;      /* what the user must append to `spec` ("HOST:PORT"), or NULL */
  /* Those options of `spec` that are fixed at the start, with their defaults and untranslated
   * labels. A row without a key ends them. May be NULL. */
  const EpControl *options;
  gboolean keyed; /* it takes key=FILE */
} EpOffer;

typedef struct {
  const char *name;
  /* Appends EpOffers, sending nothing to any device. May be NULL. */
  void (*offer) (GArray *offers);
  /* May take seconds: never call it on the GTK thread. */
  EpSource *(*open) (EpSpec *spec, GError **error);
} EpDriver;
