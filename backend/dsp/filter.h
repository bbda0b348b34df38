/* Causal IIR filters, run across many leads at once. */
#pragma once

#include "core/setup.h"

/* The corners that a stream at @rate_hz really gets: each is kept under half the rate. */
EpFilter ep_filter_fit (EpFilter filter, gdouble rate_hz);

/* How late the low-pass of @filter makes a deflection. */
gdouble ep_filter_delay_s (EpFilter filter, gdouble rate_hz);

/* For each lead, second-order Butterworth high- and low-pass sections and a notch. The state is
 * double, which very low corners at high rates need. */
typedef struct EpFilterBank EpFilterBank;

EpFilterBank *ep_filter_bank_new (const EpFilter *filters, guint n_leads, gdouble rate_hz);
void ep_filter_bank_free (EpFilterBank *bank);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpFilterBank, ep_filter_bank_free)

/* Puts @lead in the state that an endless input of @level leaves. */
void ep_filter_bank_prime (EpFilterBank *bank, guint lead, gdouble level);

/* Filters @n_samples rows of [sample][lead] in place. Does not allocate. */
void ep_filter_bank_run (EpFilterBank *bank, gfloat *rows, guint n_samples);
