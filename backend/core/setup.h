/* The set-up of a stream: its leads with their filters and references, the arrays that they
 * belong to, the pages that show them and the rules that mark them. It changes no stored sample. */
#pragma once

#include "core/layout.h"
#include "core/rules.h"
#include "core/stream.h"

/* Corners in Hz; 0 is off. */
typedef struct {
  gdouble highpass_hz;
  gdouble lowpass_hz;
  gdouble notch_hz;
} EpFilter;

EpFilter ep_filter_default (EpKind kind);

/* What is subtracted from a channel. */
typedef enum {
  EP_AGAINST_NOTHING,
  EP_AGAINST_PARTNER, /* another channel, which makes a unipolar lead bipolar */
  EP_AGAINST_CHANNEL, /* another channel as the common reference */
  EP_AGAINST_AVERAGE, /* the mean of the sound channels of the same group and kind */
  EP_AGAINST_WILSON,  /* the mean of RA, LA and LL */
} EpAgainst;

typedef enum {
  EP_USE_AUTO,     /* mapped unless it is found faulty */
  EP_USE_EXCLUDED, /* never mapped */
  EP_USE_FORCED,   /* mapped although it is found faulty */
} EpUse;

extern const char *const ep_against_names[];
extern const char *const ep_use_names[];

typedef struct {
  EpText name;
  EpText unit; /* of the lead's values: "mV" for any voltage */
  EpText group;
  EpKind kind;
  gdouble external_gain; /* the converter sees the signal times this */
  EpFilter filter;
  EpAgainst against;
  gint partner;    /* the channel for EP_AGAINST_PARTNER and EP_AGAINST_CHANNEL */
  EpMethod method; /* EP_METHOD_AUTO follows the rules */
  EpUse use;
} EpLead;

/* A derived lead is the sum of its terms. */
typedef struct {
  gint lead;
  gint channel;
  gdouble weight;
} EpTerm;

/* One trace of a page. A page is the lanes that share its name, in order. */
typedef struct {
  EpText page;
  gint lead;
} EpPageLane;

typedef struct {
  EpText name;
  EpLayout *layout;
  GArray *leads; /* gint for each node: its lead, or -1. Shared between copies: never changed */
  EpText sides[EP_N_SIDES]; /* what the operator calls them, such as "Apex"; "" or NULL */
} EpArray;

/* Reference-counted. Threads share one only while it is constant: to change it, change a copy. */
typedef struct {
  EpText profile;   /* the rig profile that it came from, or "" */
  guint n_channels; /* lead i is channel i below this; the rest are derived */
  GArray *leads;    /* EpLead */
  GArray *terms;    /* EpTerm */
  GArray *arrays;   /* EpArray */
  GArray *lanes;    /* EpPageLane */
  EpRules rules;
} EpSetup;

/* One lead for each channel of @stream, with the default filters of its kind. */
EpSetup *ep_setup_new (const EpStream *stream);
EpSetup *ep_setup_copy (const EpSetup *setup);
EpSetup *ep_setup_ref (const EpSetup *setup);
void ep_setup_unref (EpSetup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpSetup, ep_setup_unref)

static inline EpLead *
ep_setup_lead (const EpSetup *setup, guint lead)
{
  return &g_array_index (setup->leads, EpLead, lead);
}

static inline const EpArray *
ep_setup_array (const EpSetup *setup, guint array)
{
  return &g_array_index (setup->arrays, EpArray, array);
}

/* The lead called @name (exactly, or else but for case), or -1. */
gint ep_setup_find (const EpSetup *setup, const char *name);

/* The same, but failing with EP_ERROR_NOT_FOUND and a message that says which names there are. */
gint ep_setup_require (const EpSetup *setup, const char *name, GError **error);

/* The kind of what @lead shows: a unipolar channel against its partner is bipolar. */
EpKind ep_lead_kind (const EpLead *lead);

/* The method that marks @lead; never EP_METHOD_AUTO. */
EpMethod ep_setup_method (const EpSetup *setup, guint lead);

/* Gives every electrogram @kind, with its default filters. */
void ep_setup_set_electrogram_kind (EpSetup *setup, EpKind kind);

/* Adds a derived lead in mV, with no terms yet, and returns its index. */
guint ep_setup_add_lead (EpSetup *setup, const char *name, EpKind kind, const char *group);
void ep_setup_add_term (EpSetup *setup, guint lead, guint channel, gdouble weight);

/* Adds @lead to the end of @page. */
void ep_setup_add_lane (EpSetup *setup, const char *page, guint lead);

/* Binds @layout to the leads and adds it. Fails with EP_ERROR_MISMATCH, and changes nothing, where
 * it does not fit. */
gboolean ep_setup_add_array (EpSetup *setup, const char *name, const EpLayout *layout,
                             GError **error);

/* What turns the value of @channel, in its own unit, into that of its lead. */
gdouble ep_setup_channel_factor (const EpSetup *setup, const EpStream *stream, guint channel);

/* @stream with the names, kinds, groups and external gains of @setup folded in, as a session
 * stores it. @setup fits the result as well as it does @stream. */
EpStream *ep_setup_describe (const EpSetup *setup, const EpStream *stream);

extern const EpField ep_lead_fields[];
extern const EpField ep_term_fields[];
extern const EpField ep_lane_fields[];

JsonObject *ep_setup_to_json (const EpSetup *setup);

/* Fails where @object was not written for a stream of as many channels as @stream. */
EpSetup *ep_setup_from_json (JsonObject *object, const EpStream *stream, GError **error);
