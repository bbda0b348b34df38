#include "ui/common/context.h"

#include "formats/points/point-files.h"
#include "ui/kit/task.h"

static void
close_with_workspace (GtkWidget *dialog, guint changes)
{
  if ((changes & EP_CHANGE_WORKSPACE) == 0)
    return;
  /* What was half typed must not reach the next workspace. */
  gtk_widget_set_sensitive (dialog, FALSE);
  gtk_window_destroy (GTK_WINDOW (dialog));
}

GtkWidget *
ep_context_dialog (EpContext *context, const char *title, gint width_px, gint height_px)
{
  if (ep_dialog_raise (context->window, title))
    return NULL;
  GtkWidget *dialog = ep_dialog_new (context->window, title, width_px, height_px);
  g_signal_connect_object (context->view, "changed", G_CALLBACK (close_with_workspace), dialog,
                           G_CONNECT_SWAPPED);
  return dialog;
}

/* What waits for the operator's answer. It is dropped if something else has been opened by then. */
typedef struct {
  EpContext *context;
  guint serial;
  EpText source; /* NULL for the next patient on this one */
  EpPatient patient;
  const char *study;
} Departure;

static void
depart (gpointer data)
{
  const Departure departure = *(Departure *) data;
  EpDocument *document = departure.context->document;
  if (document->serial != departure.serial)
    return;
  if (departure.source != NULL)
    ep_document_open (document, &(EpOpenRequest){ .source = departure.source }, NAN);
  else
    ep_document_next_patient (document, &departure.patient, departure.study);
}

static Departure *
plan_departure (EpContext *context, const char *source, const EpPatient *patient, const char *study)
{
  Departure *departure = g_object_get_data (G_OBJECT (context->window), "ep-departure");
  if (departure == NULL) {
    departure = g_new (Departure, 1);
    g_object_set_data_full (G_OBJECT (context->window), "ep-departure", departure, g_free);
  }
  *departure = (Departure){ context, context->document->serial, ep_intern (source),
                            patient != NULL ? *patient : ep_patient_empty (), ep_intern (study) };
  return departure;
}

gboolean
ep_context_ask_unsaved (EpContext *context, EpCallback discard, gpointer data)
{
  const EpText problem = ep_document_unsaved (context->document);
  if (problem == NULL)
    return FALSE;
  g_autofree char *body = g_strdup_printf (_ ("%s\n\nEpicard keeps trying while this stays open. "
                                              "An export to .h5 holds the edits too.%s"),
                                           problem,
                                           ep_document_is_recording (context->document)
                                               ? _ (" Discarding them also ends the recording.")
                                               : "");
  ep_ask (context->window, _ ("Edits are not saved"), body, _ ("_Keep open"),
          _ ("_Discard the edits"), discard, data);
  return TRUE;
}

void
ep_context_open (EpContext *context, const EpOpenRequest *opening, gdouble start_sample)
{
  if (!ep_document_is_recording (context->document)
      && ep_document_unsaved (context->document) == NULL) {
    ep_document_open (context->document, opening, start_sample);
    return;
  }
  if (opening->path != NULL) {
    g_autoptr (EpDocument) document = ep_document_new (context->document->settings);
    context->new_window (gtk_window_get_application (GTK_WINDOW (context->window)), document,
                         FALSE);
    ep_document_open (document, opening, start_sample);
    return;
  }
  Departure *departure = plan_departure (context, opening->source, NULL, NULL);
  if (!ep_context_ask_unsaved (context, depart, departure))
    ep_ask (context->window, _ ("Stop recording?"),
            _ ("Changing the source ends this patient's study, and the next one starts with no "
               "name. What has been recorded is kept."),
            _ ("_Keep recording"), _ ("_Stop and change"), depart, departure);
}

void
ep_context_next_patient (EpContext *context, const EpPatient *patient, const char *study)
{
  if (context->document->source == NULL)
    return;
  Departure *departure = plan_departure (context, NULL, patient, study);
  if (!ep_context_ask_unsaved (context, depart, departure))
    depart (departure);
}

typedef struct {
  EpContext *context;
  const char *path; /* interned */
  gboolean has_points;
} Arrival;

static gboolean
recognise (gpointer data, const EpProgress *progress, GError **error)
{
  Arrival *arrival = data;
  arrival->has_points = ep_point_study_recognise (arrival->path);
  return TRUE;
}

static void
on_recognised (gpointer data, const GError *error)
{
  const Arrival *arrival = data;
  if (arrival->has_points)
    g_action_group_activate_action (G_ACTION_GROUP (arrival->context->window), "show-points",
                                    g_variant_new_bytestring (arrival->path));
  else
    ep_context_open (arrival->context, &(EpOpenRequest){ .path = arrival->path }, NAN);
}

void
ep_context_open_path (gpointer context, const char *path)
{
  static const EpTask task = { NULL, recognise, on_recognised };
  ep_task_run (((EpContext *) context)->window, &task, &(Arrival){ context, ep_intern (path) },
               sizeof (Arrival));
}
