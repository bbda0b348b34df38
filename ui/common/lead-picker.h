/* A popover that lists the leads of a set-up, with a search field. */
#pragma once

#include "core/setup.h"
#include "ui/kit/kit.h"

typedef void (*EpLeadCallback) (gpointer data, gint lead);

GtkWidget *ep_lead_picker_new (EpLeadCallback picked, gpointer data);

/* Lists the first @n_leads leads of @setup, after the NULL-terminated @extras, which may be NULL.
 * Those are translated here, and are picked as -1, -2 and so on. */
void ep_lead_picker_fill (GtkWidget *picker, const EpSetup *setup, guint n_leads,
                          const char *const *extras);

/* A button that opens one, and fills it from what @setup returns for @data at that time. */
GtkWidget *ep_lead_button_new (const char *name, const EpSetup *(*setup) (gpointer data),
                               const char *const *extras, EpLeadCallback picked, gpointer data);
void ep_lead_button_show (GtkWidget *button, gint lead);
