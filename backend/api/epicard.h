/* libepicard: open any recording that Epicard reads, and get its samples and what the commands find
 * in it. Build with `pkg-config --cflags --libs epicard`.
 *
 * Every function may be called from several threads at once, also on one recording or table.
 * Text is UTF-8, and lives as long as what it came from. A function that fails returns NULL or -1,
 * and epicard_error() then says why.
 *
 * @options are those of the command, without their dashes, as names and values in turn. NULL ends
 * the list, and a NULL list is an empty one. An option that takes no value gets "":
 *
 *   (const char *[]){ "beat", "5", "details", "", NULL }
 */
#ifndef EPICARD_H
#define EPICARD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct EpicardRecording EpicardRecording;
typedef struct EpicardTable EpicardTable;

const char *epicard_version (void);

/* The message of this thread's last failure, until its next one. */
const char *epicard_error (void);

/* Its options are rate, unit, kind, species, transpose, annotator, profile and layout. The edits
 * that lie beside the file are applied. */
EpicardRecording *epicard_open (const char *path, const char *const *options);

/* No other call on it may be running. NULL is ignored. */
void epicard_close (EpicardRecording *recording);

double epicard_rate_hz (const EpicardRecording *recording);
int64_t epicard_n_samples (const EpicardRecording *recording);

/* The columns `name`, `unit`, `kind` and `group`, with a row for each channel. Its messages are the
 * warnings of opening the file. */
EpicardTable *epicard_channels (const EpicardRecording *recording);

/* Fills @values[sample][channel] with @n_samples from @first_sample on, of the @n_channels whose
 * numbers, from 0, are in @channels. They are unfiltered, in mV or else in the channel's unit, and
 * NaN in a gap and outside the recording. Returns 0, or 1 where damage has been met and read as a
 * gap; epicard_error() then says where. */
int epicard_read (const EpicardRecording *recording, int64_t first_sample, size_t n_samples,
                  const size_t *channels, size_t n_channels, double *values);

/* What the commands of these names print. Options that save a picture are refused. */
EpicardTable *epicard_beats (const EpicardRecording *recording, const char *const *options);
EpicardTable *epicard_rhythm (const EpicardRecording *recording, const char *const *options);
EpicardTable *epicard_intervals (const EpicardRecording *recording, const char *const *options);
EpicardTable *epicard_map (const EpicardRecording *recording, const char *const *options);
EpicardTable *epicard_activations (const EpicardRecording *recording, const char *const *options);

/* A table may outlive its recording. NULL is ignored. */
void epicard_table_free (EpicardTable *table);
size_t epicard_table_n_rows (const EpicardTable *table);

/* The name of @column, or NULL past the last. Later releases may add columns at the end. */
const char *epicard_table_column (const EpicardTable *table, size_t column);

/* The cells of the column @name, as an array of one of three types; NULL where it has another type
 * or does not exist. An unknown number is NaN, and unknown text is empty. */
const double *epicard_table_numbers (const EpicardTable *table, const char *name);
const int64_t *epicard_table_integers (const EpicardTable *table, const char *name);
const char *const *epicard_table_texts (const EpicardTable *table, const char *name);

/* What the command would have written to standard error; NULL past the last. */
const char *epicard_table_message (const EpicardTable *table, size_t index);

#ifdef __cplusplus
}
#endif

#endif
