/* What the readers share. A format is one file that defines an EpReader, and one row in table.c. */
#pragma once

#include "core/recording.h"
#include "formats/common/open-options.h"
#include "store/file.h"

#define EP_DAY_S 86400.0

typedef struct {
  EpFile *file;
  guint8 bytes[8192]; /* the first bytes, and zeros past the end of the file */
  const char
      *text; /* the first lines in lower case, each after a line feed; NULL unless it is text */
} EpFileHead;

typedef struct {
  gboolean (*recognise) (const EpFileHead *head);
  /* Channels whose unit the file does not state have the unit NULL. The table fills those in, and
   * guesses the set-up where there is none. */
  EpRecording *(*open) (const EpFileHead *head, const EpOpenOptions *options, GError **error);
} EpReader;

extern const EpReader ep_acqknowledge_reader;
extern const EpReader ep_cardiolab_reader;
extern const EpReader ep_csv_reader;
extern const EpReader ep_edf_reader;
extern const EpReader ep_intan_reader;
extern const EpReader ep_labchart_reader;
extern const EpReader ep_labsystem_reader;
extern const EpReader ep_mcs_reader;
extern const EpReader ep_mux_reader;
extern const EpReader ep_opensignals_reader;
extern const EpReader ep_session_reader;
extern const EpReader ep_utah_reader;
extern const EpReader ep_wfdb_reader;

/* The .rhd files in @folder, in order of name, which is that of time; and all those beside @head as
 * one recording, joined by their time stamps. */
GPtrArray *ep_intan_list_folder (const char *folder);
EpRecording *ep_intan_open_folder (const EpFileHead *head, const EpOpenOptions *options,
                                   GError **error);

/* Gives @recording its stream, at the rate that the file states, or else (@stated_rate_hz is 0) at
 * that of @options. */
gboolean ep_reader_set_stream (EpRecording *recording, const char *path, guint64 n_channels,
                               gdouble stated_rate_hz, const EpOpenOptions *options,
                               GError **error);

/* Gives @recording a set-up, with kinds, groups and pages guessed from the channels' names and
 * units, and from the filters that the file states, if @filters is not NULL. */
void ep_reader_guess_setup (EpRecording *recording, const EpFilter *filters);

/* Gives @unit to the channels whose unit is NULL, or an unknown multiple of the volt. Without it,
 * the former are taken as mV, and both get a warning. */
void ep_reader_fill_units (EpRecording *recording, const char *unit);

/* The step by which @values rise evenly, but for rounding and a jump, as a time or a counter does
 * and no signal does for long; 0 where they do not, or are too few to tell. Give it up to
 * EP_STEADY_ROWS of them. */
gdouble ep_reader_steady_step (const gdouble *values, guint n_values);
#define EP_STEADY_ROWS 200

/* A bare matrix with this many times more leads than frames is probably the other way round. */
#define EP_LOPSIDED 8

/* Makes `other`, with a warning, each channel that has no unit and rises so, or counts round a
 * power of two, at both ends of @recording. */
void ep_reader_doubt_steady_channels (EpRecording *recording);

/* Lets the process have @n_files more files open, where the system allows that. */
void ep_reader_allow_files (guint n_files);

/* The Unix time of a local date, or 0 where it is no date. */
gint64 ep_reader_time_us (gint year, gint month, gint day, gint hour, gint minute, gdouble second);

/* The same for a local time that is given in seconds since 1970. */
gint64 ep_reader_clock_us (gdouble local_s);

/* Warns where @n_blocks of a file had no usable start time. */
void ep_reader_warn_butted (EpRecording *recording, const char *path, guint n_blocks);

/* Reads up to @most whole numbers from @text, whatever stands between them; returns how many. */
guint ep_reader_integers (const char *text, gint *numbers, guint most);

/* The signed little-endian integer of @size bytes, 1 to 4. */
static inline gint32
ep_little_endian (const guint8 *bytes, guint size)
{
  guint32 word = 0;
  for (guint i = 0; i < size; i++)
    word |= (guint32) bytes[i] << (8 * (i + 4 - size));
  return (gint32) word >> (8 * (4 - size));
}

/* Rows that a file stores one after the other, from the sample `start` on. */
typedef struct {
  gint64 start;
  gint64 first_row;
  gint64 n_rows;
} EpRun;

/* Adds @n_rows stored rows from @first_row on, at sample @start, to the array of EpRun @runs. It
 * extends @recording to hold them, and declares the gap before them. @start must not lie before the
 * recording's end. */
void ep_runs_add (GArray *runs, EpRecording *recording, gint64 start, gint64 first_row,
                  gint64 n_rows);

/* Fills @rows with the @stored rows. */
typedef gboolean (*EpRowsFunc) (EpRecording *recording, EpSpan stored, EpSample *rows,
                                GError **error);

/* Reads @span through @read, with the missing value between the runs. */
gboolean ep_runs_read (const GArray *runs, EpRecording *recording, EpSpan span, EpRowsFunc read,
                       EpSample *rows, GError **error);
