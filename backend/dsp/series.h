/* Small sums over a series of values, which hold no NaN. */
#pragma once

#include "core/base.h"

/* Replaces each of @values by the mean of those within @reach of it. */
void ep_smooth (gfloat *values, guint n_values, guint reach);

/* 0 where there are none. */
gdouble ep_mean (const gfloat *values, guint n_values);

/* Pearson's; NaN where either is level. */
gdouble ep_correlation (const gfloat *first, const gfloat *second, guint n_values);
