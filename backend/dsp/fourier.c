#include "dsp/fourier.h"

static GMutex planner;

fftw_plan
ep_fourier_forward (guint n_values, gdouble *values, fftw_complex *spectrum)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&planner);
  return fftw_plan_dft_r2c_1d ((int) n_values, values, spectrum, FFTW_ESTIMATE);
}

fftw_plan
ep_fourier_back (guint n_values, fftw_complex *spectrum, gdouble *values)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&planner);
  return fftw_plan_dft_c2r_1d ((int) n_values, spectrum, values, FFTW_ESTIMATE);
}

void
ep_fourier_free (fftw_plan plan)
{
  g_autoptr (GMutexLocker) lock = g_mutex_locker_new (&planner);
  fftw_destroy_plan (plan);
}
