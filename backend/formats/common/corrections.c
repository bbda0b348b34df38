#include "formats/common/corrections.h"

#include "store/file.h"

#define FORMAT "epicard-reading"
#define VERSION 1

static const EpField fields[] = {
  EP_FIELD (EpOpenOptions, rate_hz, DOUBLE),
  EP_FIELD (EpOpenOptions, unit, TEXT),
  EP_FIELD (EpOpenOptions, kind, TEXT),
  EP_FIELD (EpOpenOptions, transpose, BOOL),
  { 0 },
};

char *
ep_corrections_path (const char *recording_path)
{
  return g_strconcat (recording_path, ".reading.json", NULL);
}

gboolean
ep_corrections_load (const char *recording_path, const char *id, EpOpenOptions *options,
                     GError **error)
{
  g_autofree char *path = ep_corrections_path (recording_path);
  g_autoptr (JsonObject) object = ep_json_file_load (path, FORMAT, VERSION, error);
  if (object == NULL)
    return FALSE;
  if (!g_str_equal (ep_json_text (object, "recording_id"), id))
    return ep_fail (error, EP_ERROR_MISMATCH, "%s: it was made for another recording", path);
  EpOpenOptions stored = { .unit = "", .kind = "" };
  ep_fields_read (fields, object, &stored);
  if (options->rate_hz == 0 && stored.rate_hz > 0 && stored.rate_hz <= EP_MAX_RATE_HZ)
    options->rate_hz = stored.rate_hz;
  if (options->unit == NULL && *stored.unit != '\0')
    options->unit = stored.unit;
  if (options->kind == NULL && *stored.kind != '\0')
    options->kind = stored.kind;
  options->transpose = options->transpose || stored.transpose;
  options->confirmed = TRUE;
  return TRUE;
}

gboolean
ep_corrections_save (const EpRecording *recording, const EpOpenOptions *options, GError **error)
{
  g_autofree char *path = ep_corrections_path (recording->path);
  g_autoptr (JsonObject) object = ep_fields_write (fields, options);
  json_object_set_string_member (object, "recording_id", recording->id);
  return ep_json_file_save (object, path, FORMAT, VERSION, error);
}

void
ep_corrections_apply (EpRecording *recording, const EpOpenOptions *options)
{
  EpStream *stream = recording->stream;
  if (options->confirmed && options->rate_hz > 0
      && recording->facts[EP_FACT_RATE] == EP_BASIS_GUESSED) {
    stream->rate_hz = options->rate_hz;
    recording->facts[EP_FACT_RATE] = EP_BASIS_GIVEN;
  }
  const gint kind = options->kind != NULL ? ep_name_index (ep_kind_names, options->kind) : -1;
  if (kind < 0 || recording->facts[EP_FACT_KINDS] == EP_BASIS_STATED)
    return;
  for (guint c = 0; c < stream->n_channels; c++)
    if (ep_kind_is_electrogram (stream->channels[c].kind))
      stream->channels[c].kind = (EpKind) kind;
  ep_setup_set_electrogram_kind (recording->setup, (EpKind) kind);
  recording->facts[EP_FACT_KINDS] = EP_BASIS_GIVEN;
}
