/* Causal IIR filters, run across many leads at once. */
#pragma once

#include "core/setup.h"

/* The corners that a stream at @rate_hz really gets: each is kept under half the rate. */
EpFilter ep_filter_fit (EpFilter filter, gdouble rate_hz);

/* How late the low-pass of @filter makes a deflection. */
gdouble ep_filter_delay_s (EpFilter filter, gdouble rate_hz);

#define EP_N_SECTIONS 3

/* A transposed direct form II biquad. It is double, which very low corners at high rates need. */
typedef struct {
  gdouble b0, b1, b2, a1, a2;
  gdouble s1, s2;
} EpSection;

/* One lead's filter: second-order Butterworth high- and low-pass sections, and a notch. */
typedef struct {
  EpSection sections[EP_N_SECTIONS];
} EpCascade;

EpCascade ep_cascade_design (EpFilter filter, gdouble rate_hz);

/* Puts it in the state that an endless input of @level leaves. */
void ep_cascade_prime (EpCascade *cascade, gdouble level);
gfloat ep_cascade_step (EpCascade *cascade, gfloat value);

/* Many cascades side by side, for the vector unit. It gives what ep_cascade_step() gives. */
typedef struct EpFilterBank EpFilterBank;

EpFilterBank *ep_filter_bank_new (const EpFilter *filters, guint n_leads, gdouble rate_hz);
void ep_filter_bank_free (EpFilterBank *bank);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpFilterBank, ep_filter_bank_free)

EpCascade ep_filter_bank_get (const EpFilterBank *bank, guint lead);
void ep_filter_bank_set (EpFilterBank *bank, guint lead, const EpCascade *cascade);

/* Filters @n_samples rows of [sample][lead] in place. Does not allocate. */
void ep_filter_bank_run (EpFilterBank *bank, gfloat *rows, guint n_samples);
