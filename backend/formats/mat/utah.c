/* MAT files: a Utah struct with `potvals`, AcqKnowledge's export, or a bare matrix. */
#include "formats/common/reader.h"
#include "formats/mat/fiducials.h"
#include "formats/mat/labchart-mat.h"
#include "formats/mat/mat.h"
#include "formats/text/times.h"

typedef struct {
  EpRecording parent;
  EpMatValue *root;
  const EpMatValue *matrix;
  gsize sample_step;
  gsize channel_step;
  gsize n_read; /* for ep_mat_note_read() */
} Utah;

static gboolean
recognise (const EpFileHead *head)
{
  return head->text == NULL && ep_mat_recognise (head->bytes);
}

static gboolean
read_span (EpRecording *recording, EpSpan span, const guint *channels, guint n_channels,
           EpSample *rows, GError **error)
{
  Utah *self = (Utah *) recording;
  const EpStream *stream = recording->stream;
  for (gint64 n = span.start; n < span.end; n++, rows += stream->n_channels)
    for (guint i = 0; i < (channels != NULL ? n_channels : stream->n_channels); i++) {
      const guint c = channels != NULL ? channels[i] : i;
      const gdouble value
          = ep_mat_number (self->matrix, (gsize) n * self->sample_step + c * self->channel_step);
      if (stream->sample_type == EP_SAMPLE_COUNTS)
        rows[c].count = (gint32) value;
      else
        rows[c].value = fabs (value) <= (gdouble) G_MAXFLOAT ? (gfloat) value : NAN;
    }
  ep_mat_note_read (self->matrix, (gsize) ep_span_length (span) * stream->n_channels,
                    &self->n_read);
  return TRUE;
}

static void
clear (EpRecording *recording)
{
  g_clear_pointer (&((Utah *) recording)->root, ep_mat_free);
}

/* Finds the largest matrix of numbers, and the next largest's size. */
static void
find_largest (const EpMatValue *parent, const EpMatValue **holder, const EpMatValue **largest,
              gsize *runner_up)
{
  for (guint i = 0; i < parent->children->len; i++) {
    const EpMatValue *child = parent->children->pdata[i];
    const gsize count = child->is_text ? 0 : ep_mat_count (child);
    *runner_up = MAX (*runner_up, MIN (count, ep_mat_count (*largest)));
    if (count > ep_mat_count (*largest)) {
      *largest = child;
      *holder = parent;
    }
    find_largest (child, holder, largest, runner_up);
  }
}

/* `badleads` lists leads by number, from 1; some files give a flag for each lead instead. */
static void
declare_bad_leads (EpStream *stream, const EpMatValue *list)
{
  gboolean flags = ep_mat_count (list) == stream->n_channels;
  for (gsize i = 0; flags && i < ep_mat_count (list); i++)
    flags = ep_mat_number (list, i) == 0 || ep_mat_number (list, i) == 1;
  for (gsize i = 0; i < ep_mat_count (list) && !list->is_text; i++) {
    const gdouble number = ep_mat_number (list, i) * (flags ? (gdouble) i + 1 : 1);
    if (number >= 1 && number <= stream->n_channels)
      stream->channels[(guint) number - 1].bad = TRUE;
  }
}

static void
describe_channels (EpStream *stream, const EpMatValue *holder)
{
  const EpMatValue *stated = ep_mat_child (holder, "unit|units");
  const gboolean listed
      = stated != NULL && stated->is_text && stated->n_rows > 1 && stated->n_columns > 1;
  EpText unit = listed ? ep_text ("") : ep_mat_text (stated);
  const EpMatValue *bad = ep_mat_child (holder, "leadinfo");
  const EpMatValue *names = ep_mat_child (holder, "leadnames");
  const EpMatValue *units = ep_mat_child (holder, "leadunits");
  /* Utah's own tools write "um" for microvolts. */
  unit = ep_names_match (unit, "um") || ep_names_match (unit, "uv") ? ep_text ("uV")
         : ep_names_match (unit, "mv")                              ? ep_text ("mV")
                                                                    : unit;
  /* A flag on every lead is some other code, and says nothing against any. */
  gboolean tells = FALSE;
  for (guint i = 0; ep_mat_count (bad) == stream->n_channels && i < stream->n_channels; i++)
    tells = tells || ep_mat_number (bad, i) == 0;
  for (guint i = 0; i < stream->n_channels; i++) {
    EpChannel *channel = &stream->channels[i];
    channel->unit = unit[0] != '\0' ? unit : NULL;
    if (listed && stated->n_rows == stream->n_channels)
      channel->unit = ep_mat_text_row (stated, i);
    channel->bad = tells && ep_mat_number (bad, i) != 0;
    if (names != NULL && names->children->len == stream->n_channels
        && ep_mat_text (names->children->pdata[i])[0] != '\0')
      channel->name = ep_mat_text (names->children->pdata[i]);
    if (units != NULL && units->children->len == stream->n_channels)
      channel->unit = ep_mat_text (units->children->pdata[i]);
  }
}

/* AcqKnowledge states the interval between samples, and has lists of names and units. Sets @rate_hz
 * to 0 for a file of another program. */
static gboolean
read_acqknowledge_rate (const EpMatValue *root, const char *path, gdouble *rate_hz, GError **error)
{
  const EpMatValue *interval = ep_mat_child (root, "isi");
  const EpText unit = ep_mat_text (ep_mat_child (root, "isi_units"));
  *rate_hz = 0;
  if (ep_mat_count (interval) != 1 || ep_mat_count (ep_mat_child (root, "data")) == 0
      || *unit == '\0')
    return TRUE;
  *rate_hz = ep_text_rate_hz (ep_mat_number (interval, 0) * ep_text_unit_to_s (unit));
  return ep_text_unit_to_s (unit) > 0
         || ep_fail (error, EP_ERROR_UNSUPPORTED,
                     "%s: its samples are spaced in %.20s, so it is a spectrum and no recording; "
                     "export the graph of the signals",
                     path, unit);
}

static void
describe_acqknowledge (EpStream *stream, const EpMatValue *root)
{
  stream->origin = ep_text ("AcqKnowledge");
  for (guint i = 0; i < stream->n_channels; i++) {
    const EpText label = ep_mat_text_row (ep_mat_child (root, "labels"), i);
    stream->channels[i].name = *label != '\0' ? label : stream->channels[i].name;
    stream->channels[i].unit = ep_mat_text_row (ep_mat_child (root, "units"), i);
  }
}

static EpRecording *
open_mat (const EpFileHead *head, const EpOpenOptions *options, GError **error)
{
  static const EpRecordingOps ops = { .read = read_span, .clear = clear };
  const char *path = head->file->path;
  Utah *self = ep_recording_new (sizeof *self, &ops);
  g_autoptr (EpRecording) recording = &self->parent;
  self->root = ep_mat_read (head->file, error);
  if (self->root == NULL)
    return NULL;
  if (ep_mat_is_labchart (self->root))
    return ep_labchart_mat_open (g_steal_pointer (&self->root), path, options, error);
  gdouble biopac_hz = 0;
  if (!read_acqknowledge_rate (self->root, path, &biopac_hz, error))
    return NULL;
  const char *variable = biopac_hz != 0 ? "data" : "potvals";
  const EpMatValue *holder = ep_mat_holder (self->root, variable);
  const gboolean bare = holder == NULL;
  gsize runner_up = 0;
  self->matrix = ep_mat_child (holder, variable);
  if (holder == NULL && ep_mat_holder (self->root, "fac") != NULL) {
    ep_fail (error, EP_ERROR_FOREIGN, "%s: holds geometry, not signals; give it with --layout",
             path);
    return NULL;
  }
  if (holder == NULL)
    find_largest (self->root, &holder, &self->matrix, &runner_up);
  if (ep_mat_count (self->matrix) < 2 || runner_up == ep_mat_count (self->matrix)) {
    ep_fail (error, EP_ERROR_FOREIGN,
             "%s: no single matrix in it is clearly the signals; save them as `potvals`, leads by "
             "frames",
             path);
    return NULL;
  }
  const EpMatValue *matrix = self->matrix;
  const EpMatValue *rate = ep_mat_child (holder, "samplefrequency|fs|srate|rate_hz|sampling_rate");
  const gboolean transpose = options->transpose || biopac_hz != 0 || matrix->n_columns == 1;
  const gsize n_channels = transpose ? matrix->n_columns : matrix->n_rows;
  self->sample_step = transpose ? 1 : matrix->n_rows;
  self->channel_step = transpose ? matrix->n_rows : 1;
  if (n_channels > EP_MAX_CHANNELS) {
    ep_fail (error, EP_ERROR_LIMIT,
             "%s: %zu channels, but the limit is %d; if leads and frames are the other way round, "
             "see --transpose",
             path, n_channels, EP_MAX_CHANNELS);
    return NULL;
  }
  if (!ep_reader_set_stream (recording, path, n_channels,
                             ep_mat_count (rate) == 1 ? ep_mat_number (rate, 0) : biopac_hz,
                             options, error))
    return NULL;
  recording->n_samples = (gint64) (ep_mat_count (matrix) / n_channels);
  recording->format = ep_text ("mat");
  recording->stream->origin = ep_text ("MAT file");
  recording->stream->sample_type
      = matrix->type <= EP_MAT_INT32 ? EP_SAMPLE_COUNTS : EP_SAMPLE_FLOATS;
  recording->stream->simulated = ep_mat_count (ep_mat_child (holder, "simulated")) == 1
                                 && ep_mat_number (ep_mat_child (holder, "simulated"), 0) != 0;
  describe_channels (recording->stream, holder);
  if (biopac_hz != 0)
    describe_acqknowledge (recording->stream, self->root);
  recording->path = ep_text (path);
  if (options->transpose || (bare && matrix->n_rows > 1 && matrix->n_columns > 1))
    recording->facts[EP_FACT_ORIENTATION]
        = options->transpose || options->confirmed ? EP_BASIS_GIVEN : EP_BASIS_GUESSED;
  if (bare)
    ep_reader_doubt_steady_channels (recording);
  else
    ep_fiducials_read (recording, ep_mat_child (holder, "fids"));
  if (recording->facts[EP_FACT_ORIENTATION] == EP_BASIS_GUESSED
      && matrix->n_rows >= EP_LOPSIDED * matrix->n_columns)
    ep_recording_warn (recording,
                       "%s: the matrix is read as %zu leads by %zu frames; if it is the other way "
                       "round, give --transpose",
                       path, matrix->n_rows, matrix->n_columns);
  if (bare && runner_up >= MAX (matrix->n_rows, matrix->n_columns) / 2 && runner_up > 1)
    ep_recording_warn (recording,
                       "%s: its largest matrix, \"%s\", is read, and the others are left out", path,
                       matrix->name);
  declare_bad_leads (recording->stream,
                     ep_mat_child (ep_mat_holder (self->root, "badleads"), "badleads"));
  return g_steal_pointer (&recording);
}

const EpReader ep_utah_reader = { recognise, open_mat };
