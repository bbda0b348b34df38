/* The parts of the page of channels. */
#pragma once

#include "ui/common/context.h"

/* As the operator reads them; NULL-terminated, and to be translated. */
extern const char *const ep_kind_titles[];
extern const char *const ep_method_titles[];
extern const char *const ep_use_titles[];

/* Every lead's settings, a row each. @selection gets the model that says which are chosen. */
GtkWidget *ep_channel_table_new (EpViewState *view, GtkSelectionModel **selection);

/* Changes the chosen leads, their sets of eight, their groups, or all. */
GtkWidget *ep_channel_editor_new (EpViewState *view, GtkSelectionModel *selection);
