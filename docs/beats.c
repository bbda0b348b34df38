/* Prints the time of each beat in a recording:
 *
 *   cc beats.c $(pkg-config --cflags --libs epicard) -o beats && ./beats paced.h5
 */
#include <epicard.h>
#include <stdio.h>

int
main (int argc, char **argv)
{
  EpicardRecording *recording = epicard_open (argc > 1 ? argv[1] : "", NULL);
  EpicardTable *beats = recording != NULL ? epicard_beats (recording, NULL) : NULL;
  epicard_close (recording);
  if (beats == NULL) {
    fprintf (stderr, "%s\n", epicard_error ());
    return 1;
  }
  const double *times_s = epicard_table_numbers (beats, "time_s");
  for (size_t i = 0; i < epicard_table_n_rows (beats); i++)
    printf ("%.6f\n", times_s[i]);
  epicard_table_free (beats);
  return 0;
}
