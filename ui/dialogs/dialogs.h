/* The dialogs. Each is one file, and one row of the table of actions. */
#pragma once

#include "ui/kit/dialog.h"
#include "ui/window/stage.h"

void ep_show_sources (EpStage *stage);
/* Completes the specification of @offer, starting from the @last one, for @chosen. */
void ep_ask_source_options (GtkWidget *owner, const EpOffer *offer, const char *last,
                            EpTextCallback chosen, gpointer data);
void ep_show_studies (EpStage *stage);
void ep_show_patient (EpStage *stage);
void ep_show_channels (EpStage *stage);
void ep_show_arrays (EpStage *stage);
void ep_show_overview (EpStage *stage);
void ep_show_nearfield (EpStage *stage);
void ep_show_survey (EpStage *stage);
void ep_show_export (EpStage *stage);
void ep_show_picture (EpStage *stage);
void ep_show_report (EpStage *stage);
/* Puts the traces in view into the report. */
void ep_add_strip (EpStage *stage);
void ep_show_preferences (EpStage *stage);
void ep_show_help (EpStage *stage);
void ep_show_shortcuts (EpStage *stage);
void ep_show_about (EpStage *stage);

/* Asks for the rate and unit of the file that the document could not open without them. */
void ep_show_rate_question (EpStage *stage);

enum { EP_RULE_WINDOW, EP_RULE_METHOD };

/* How beats are found and marked, with the focus on one of the EP_RULE_ fields. */
void ep_show_rules (EpStage *stage, gint field);

/* Attaches a picture of the preparation; and shows the attached one called @name. */
void ep_show_attach (EpStage *stage);
/* An EpTextCallback that attaches the picture @path on the EpStage @data. */
void ep_attach_photo (gpointer data, const char *path);
/* The same for the @file that a camera has just taken. */
void ep_attach_taken_photo (EpStage *stage, GBytes *file);
/* Whether a picture could be kept now; otherwise it says why not. */
gboolean ep_can_attach (EpStage *stage);
void ep_show_camera (EpStage *stage);
void ep_show_photo (EpStage *stage, const char *name);
