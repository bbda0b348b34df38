/* What the unit tests share. */
#pragma once

#include "core/recording.h"

/* The path of a public recording, such as "sock490/490sock.pts". Where the folder of public
 * recordings is absent, it marks the test as skipped and returns NULL. */
char *test_data_path (const char *name);

/* A new folder, removed with all that it holds when the variable goes out of scope. */
typedef char TestFolder;
TestFolder *test_folder_new (void);
void test_folder_free (TestFolder *folder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestFolder, test_folder_free)

/* Sample @n of channel @c in the ramp pattern. */
static inline gint32
test_ramp_count (gint64 n, guint c)
{
  return (gint32) ((n + 257 * (gint64) c) % 20001) - 10000;
}

/* A recording of floats whose channel c at time t is @value (c, t, @data). */
EpRecording *test_recording_new (guint n_channels, gdouble rate_hz, gdouble length_s,
                                 gdouble (*value) (guint channel, gdouble time_s, gpointer data),
                                 gpointer data);
