/* The dialogs. Each is one file, and one row of the table of actions. */
#pragma once

#include "ui/common/context.h"

void ep_show_sources (EpContext *context);
/* Completes the specification of @offer, starting from the @last one, for @chosen. */
void ep_ask_source_options (GtkWidget *owner, const EpOffer *offer, const char *last,
                            EpTextCallback chosen, gpointer data);
void ep_show_studies (EpContext *context);
void ep_show_patient (EpContext *context);
void ep_show_nearfield (EpContext *context);
void ep_show_export (EpContext *context);
void ep_show_report (EpContext *context);
/* Puts the traces in view into the report. */
void ep_add_strip (EpContext *context);
void ep_show_preferences (EpContext *context);
void ep_show_help (EpContext *context);
void ep_show_about (EpContext *context);

/* Shows how the open file is read, so that what was guessed can be corrected. */
void ep_show_import_preview (EpContext *context);
/* The same, but only where its rate, units or orientation were guessed. */
void ep_offer_import_preview (EpContext *context);
/* The same for the file that the document has refused. Returns FALSE where no correction could
 * help.
 */
gboolean ep_offer_import_of_refused (EpContext *context);

void ep_show_front_end_check (EpContext *context);

/* Offers to repair the sessions that a crash left open. */
void ep_offer_session_repair (EpContext *context);

/* Attaches a picture of the preparation; and shows the attached one called @name. */
void ep_show_attach (EpContext *context);
/* Attaches the @file that a camera has just taken. */
void ep_attach_taken_photo (EpContext *context, GBytes *file);
/* Whether a picture could be kept now; otherwise it says why not. */
gboolean ep_can_attach (EpContext *context);
void ep_show_camera (EpContext *context);
void ep_show_photo (EpContext *context, const char *name);
