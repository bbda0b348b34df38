/* What the sections of a rig profile share. */
#pragma once

#include "core/setup.h"
#include "formats/text/text.h"

typedef struct {
  const EpStream *stream;
  EpSetup *setup;
  EpTextReader *text;
  EpTextColumn columns[20]; /* of the section being read */
  GArray *links;            /* EpLeadLink */
  GPtrArray *layouts;       /* EpLayout, from [nodes] and [faces] */
} EpProfileReader;

/* A reference by name, which may come before the channel that gets that name. */
typedef struct {
  guint lead;
  EpText name;
  EpTextPlace place;
} EpLeadLink;

extern const char *const ep_profile_shapes[];

static inline const char *
ep_profile_cell (const EpProfileReader *self, guint column)
{
  return ep_text_column_text (self->text, &self->columns[column]);
}

/* The lead called @name, or numbered so from 1, if it is among the first @n_leads; or -1. */
gint ep_profile_lead (const EpProfileReader *self, const char *name, guint n_leads, GError **error);

/* Sets *@index to the place in @names of the cell in @column, unless that is empty. */
gboolean ep_profile_choice (const EpProfileReader *self, guint column, const char *const *names,
                            gint *index, GError **error);
