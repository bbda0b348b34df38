/* Plans for FFTW, whose own planner is not safe on several threads. These are. */
#pragma once

#include <complex.h>
#include <fftw3.h>
#include <glib.h>

/* Between @n_values real values and their @n_values / 2 + 1 frequencies. */
fftw_plan ep_fourier_forward (guint n_values, gdouble *values, fftw_complex *spectrum);
fftw_plan ep_fourier_back (guint n_values, fftw_complex *spectrum, gdouble *values);
void ep_fourier_free (fftw_plan plan);
