/* The start of a file's first channels, read as some options say, so that a person can judge them.
 */
#pragma once

#include "core/recording.h"
#include "formats/common/open-options.h"

#define EP_PREVIEW_CHANNELS 5

typedef struct {
  EpRecording *recording;
  gboolean lacks_rate; /* neither the file nor the options state one, so its own means nothing */
  guint n_channels;
  guint n_samples;
  gfloat *values; /* [channel][sample], each in its channel's unit; NaN in gaps */
} EpPreview;

/* Waits for the disk; any thread. */
EpPreview *ep_preview_load (const char *path, const EpOpenOptions *options, GError **error);
void ep_preview_free (EpPreview *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPreview, ep_preview_free)
