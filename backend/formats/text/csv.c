/* Signal CSV: `time_s,II (mV),BP (mmHg),...`. The header, the time column and units are optional.
 */
#include "formats/text/csv-header.h"
#include "formats/text/text-rows.h"
#include "formats/text/times.h"

/* An unnamed time with a step under this is taken as seconds, one with a thousand times the step as
 * milliseconds, and any other as microseconds. No heart is recorded at under 10 Hz. */
#define LONGEST_STEP_S 0.1

/* A column that no heading calls a time, but that rises as one does. */
typedef struct {
  guint column;
  gdouble step; /* 0 where there is no such column */
  gdouble to_s; /* by its unit; 0 where it states none */
} Riser;

static gboolean
recognise (const EpFileHead *head)
{
  return head->text != NULL;
}

static gboolean
plan_table (const EpTextReader *text, const EpCsvHeader *header, EpTextTable *table, GError **error)
{
  static const char *const counters[]
      = { "", "#", "index", "sample", "samples", "sample #", "frame", "row", NULL };
  const guint width = header->names->len > 0 ? header->names->len : header->width;
  if (header->names->len > 1 && ep_name_index (counters, header->names->pdata[0]) >= 0)
    table->first_column = 1;
  if (header->clock_column >= 0) {
    table->first_column = (guint) header->clock_column;
    table->time_column = header->clock_column;
    table->time_to_s = 1;
  }
  for (guint i = 0; i < MIN (header->names->len, EP_MAX_CHANNELS + 2) && table->time_column < 0;
       i++) {
    const char *heading = header->names->pdata[i];
    table->time_to_s
        = i == 0 || strchr ("tTeEzZ#", heading[0]) != NULL || strcasestr (heading, "sec") != NULL
              ? ep_csv_header_time_scale (header, i)
              : 0;
    if (table->time_to_s < 0)
      return ep_fail (error, EP_ERROR_DAMAGED, "%s: the unit of \"%s\" is unknown; use s, ms or us",
                      ep_text_path (text), heading);
    if (table->time_to_s > 0)
      table->time_column = (gint) i;
  }
  table->n_remarks = header->names->len > 0 ? header->n_remarks : 0;
  const guint n_others = table->first_column + (table->time_column >= 0) + table->n_remarks;
  table->n_channels = width - MIN (n_others, width);
  return TRUE;
}

static void
name_channels (EpRecording *recording, const EpCsvHeader *header, const EpTextTable *table)
{
  for (guint c = 0, column = table->first_column; c < table->n_channels; c++, column++) {
    column += (gint) column == table->time_column;
    EpChannel *channel = &recording->stream->channels[c];
    EpText name = NULL;
    EpText unit = NULL;
    ep_csv_header_split (header, column, &name, &unit);
    channel->name = name[0] != '\0' ? name : channel->name;
    channel->unit = unit[0] != '\0' ? unit : NULL;
  }
}

/* A time that states no unit is in seconds, unless that gives no rate for a heart and one is given.
 */
static void
doubt_time_unit (EpRecording *recording, const char *heading, const EpOpenOptions *options)
{
  EpStream *stream = recording->stream;
  const gboolean given = options->rate_hz != 0 && stream->rate_hz * LONGEST_STEP_S < 1;
  recording->facts[EP_FACT_RATE] = given ? EP_BASIS_GIVEN : EP_BASIS_GUESSED;
  if (given)
    stream->rate_hz = options->rate_hz;
  else if (!options->confirmed)
    ep_recording_warn (recording,
                       "%s: \"%s\" states no unit, and is taken as seconds, which gives %.10g Hz; "
                       "write time_ms if that is wrong",
                       recording->path, heading, stream->rate_hz);
}

/* How @column rises, where it states no voltage. It leaves @text at the @first_row. */
static Riser
measure_column (EpTextReader *text, EpTextPlace first_row, const EpCsvHeader *header, guint column)
{
  EpText name = NULL;
  EpText unit = NULL;
  ep_csv_header_split (header, column, &name, &unit);
  gdouble values[EP_STEADY_ROWS];
  guint n_values = 0;
  while (ep_unit_to_mv (unit) == 0 && n_values < EP_STEADY_ROWS && ep_text_next_row (text)
         && ep_text_parse_number (text, ep_text_cell (text, column), &values[n_values]))
    n_values++;
  ep_text_seek (text, first_row);
  return (Riser){ column, ep_reader_steady_step (values, n_values),
                  *unit != '\0' ? ep_text_unit_to_s (unit) : 0 };
}

/* Looks for a time in the first two columns and the last, and failing that for a counter in the
 * first. */
static Riser
find_riser (EpTextReader *text, EpTextPlace first_row, const EpCsvHeader *header,
            const EpTextTable *table)
{
  const guint last = table->first_column + table->n_channels - 1;
  if (table->time_column >= 0 || table->n_channels == 0 || last == 0)
    return (Riser){ 0 };
  const Riser risers[]
      = { measure_column (text, first_row, header, 0), measure_column (text, first_row, header, 1),
          measure_column (text, first_row, header, last) };
  /* Where the first and the last rise alike, it is a test pattern. */
  if (fabs (risers[2].step - risers[0].step) < 1e-3 * risers[0].step)
    return (Riser){ 0 };
  const gboolean named_counter
      = table->first_column > 0 && *(char *) header->names->pdata[0] != '\0';
  for (gsize i = named_counter ? 1 : 0; i < G_N_ELEMENTS (risers); i++)
    /* Further on, a ramp of whole numbers is more likely a channel than a time. */
    if (risers[i].to_s > 0
            ? risers[i].step > 0
            : risers[i].step > 0 && risers[i].step != 1
                  && (i == 0 || (i == 1 && risers[0].step > 0) || risers[i].step < LONGEST_STEP_S))
      return risers[i];
  return (Riser){ 0, named_counter && risers[0].step > 0 ? 1 : risers[0].step };
}

static void
warn_of_riser (EpRecording *recording, const EpCsvHeader *header, const EpTextTable *table)
{
  g_autofree char *name
      = header->names->len > 0 && *(char *) header->names->pdata[table->time_column] != '\0'
            ? g_strdup (header->names->pdata[table->time_column])
            : g_strdup_printf ("%d", table->time_column + 1);
  if (recording->facts[EP_FACT_RATE] == EP_BASIS_GIVEN)
    ep_recording_warn (recording,
                       "%s: column \"%s\" rises steadily, so it is a time or a counter, and no "
                       "channel",
                       recording->path, name);
  else
    ep_recording_warn (recording,
                       "%s: column \"%s\" rises steadily, and is taken as the time in %s, which "
                       "gives %.10g Hz; give --rate if that is wrong",
                       recording->path, name,
                       table->time_to_s == 1      ? "s"
                       : table->time_to_s == 1e-3 ? "ms"
                                                  : "\u00b5s",
                       recording->stream->rate_hz);
}

/* Opens the rows of @text with the @riser as their time, and then changes @table to match. NULL
 * where it does not keep rising, or gives no rate. */
static EpRecording *
open_by_riser (const EpTextReader *text, EpTextPlace first_row, const EpCsvHeader *header,
               Riser riser, EpTextTable *table, const EpOpenOptions *options)
{
  const gboolean stated = riser.to_s > 0;
  const gboolean given = !stated && options->rate_hz != 0;
  const gboolean was_channel = riser.column >= table->first_column;
  EpTextReader *again = riser.step > 0 && (stated || given || riser.step != 1)
                            ? ep_text_open (ep_text_path (text), NULL)
                            : NULL;
  if (again == NULL)
    return NULL;
  EpTextTable timed = *table;
  timed.n_channels -= was_channel ? 1 : 0;
  timed.time_column = (gint) riser.column;
  timed.must_rise = !stated;
  timed.time_to_s = stated                              ? riser.to_s
                    : riser.step < LONGEST_STEP_S       ? 1
                    : riser.step < 1e3 * LONGEST_STEP_S ? 1e-3
                                                        : 1e-6;
  ep_text_seek (again, first_row);
  EpRecording *recording = ep_text_rows_open (again, &timed, options, NULL);
  if (recording == NULL)
    return NULL;
  *table = timed;
  if (given)
    recording->stream->rate_hz = options->rate_hz;
  if (!stated)
    recording->facts[EP_FACT_RATE] = given ? EP_BASIS_GIVEN : EP_BASIS_GUESSED;
  if (!stated && (was_channel || !given))
    warn_of_riser (recording, header, table);
  return recording;
}

/* Takes @text, which stands before its first row of numbers. */
static EpRecording *
open_rows (EpTextReader *text, const EpCsvHeader *header, EpTextTable *table,
           const EpOpenOptions *given, GError **error)
{
  const EpTextPlace first_row = ep_text_place (text);
  const Riser riser = find_riser (text, first_row, header, table);
  const gboolean timed = table->time_column >= 0;
  const gdouble titled_hz = given->rate_hz == 0 && !timed && riser.to_s == 0
                                ? ep_csv_header_rate_hz (header, ep_text_path (text))
                                : 0;
  EpOpenOptions options = *given;
  options.rate_hz = titled_hz > 0 ? titled_hz : given->rate_hz;
  EpRecording *recording = open_by_riser (text, first_row, header, riser, table, &options);
  if (recording != NULL)
    ep_text_free (text);
  else
    recording = ep_text_rows_open (text, table, &options, error);
  if (recording == NULL)
    return NULL;
  if (timed && header->clock_column < 0
      && ep_csv_header_lacks_time_unit (header, (guint) table->time_column))
    doubt_time_unit (recording, header->names->pdata[table->time_column], given);
  if (titled_hz > 0) {
    recording->facts[EP_FACT_RATE] = EP_BASIS_GUESSED;
    ep_recording_warn (recording,
                       "%s: the rate of %.10g Hz is taken from a line above the numbers; give "
                       "--rate if that is wrong",
                       recording->path, titled_hz);
  }
  return recording;
}

static void
warn_of_shape (EpRecording *recording, const EpCsvHeader *header, const EpTextTable *table)
{
  /* One line is a title. More may be the header of a program that Epicard does not know. */
  if (header->n_titles > 1)
    ep_recording_warn (recording,
                       "%s: the %u lines above its headings were not understood, and are left out; "
                       "check the rate, the names and the units",
                       recording->path, header->n_titles);
  if (table->n_remarks > 0)
    ep_recording_warn (recording, "%s: the columns from \"%s\" on hold words, and are left out",
                       recording->path,
                       (const char *) header->names->pdata[header->names->len - table->n_remarks]);
  if (header->names->len == 0 && table->n_channels >= EP_LOPSIDED * recording->n_samples)
    ep_recording_warn (recording,
                       "%s: it is read as %u leads by %lld frames; if it is the other way round, "
                       "save it with a row for each frame",
                       recording->path, table->n_channels, (long long) recording->n_samples);
}

static EpRecording *
open_csv (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  g_autoptr (EpTextReader) text = ep_text_open (head->file->path, error);
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) units = g_ptr_array_new_with_free_func (g_free);
  EpCsvHeader header = { names, units, 0 };
  EpTextTable table = { .format = "csv", .time_column = -1, .sample_type = EP_SAMPLE_FLOATS };
  if (text == NULL || !ep_csv_header_read (text, &header, error))
    return NULL;
  /* One cell over several columns is a title; over two, the second may be a decimal comma's. */
  if (names->len == 1 && header.width > 2)
    g_ptr_array_set_size (names, 0);
  if (!plan_table (text, &header, &table, error))
    return NULL;
  EpRecording *recording = open_rows (g_steal_pointer (&text), &header, &table, options, error);
  if (recording == NULL)
    return NULL;
  recording->stream->origin = ep_text ("CSV");
  name_channels (recording, &header, &table);
  ep_reader_doubt_steady_channels (recording);
  warn_of_shape (recording, &header, &table);
  return recording;
}

const EpReader ep_csv_reader = { recognise, open_csv };
