/* Handing the map on: as a picture, a report, tables, VTK or OpenEP. */
#include "formats/points/point-files.h"
#include "formats/points/point-tables.h"
#include "report/points-output.h"
#include "store/file.h"
#include "ui/kit/form.h"
#include "ui/kit/task.h"
#include "ui/points/point-parts.h"

typedef enum { MAP_FILE, REPORT, MEASURES } Content;

static const struct {
  const char *title;
  const char *name; /* the one suggested, which never holds the study's */
  Content content;
} products[] = {
  { N_ ("The maps as shown (PNG)"), "map.png" },
  { N_ ("The maps as shown (SVG)"), "map.svg" },
  { N_ ("The maps as shown (PDF)"), "map.pdf" },
  { N_ ("The report on this map (PDF)"), "report.pdf", REPORT },
  { N_ ("The points (CSV)"), "points.csv" },
  { N_ ("The measures and regions (CSV)"), "measures.csv", MEASURES },
  { N_ ("The surface for ParaView (VTK)"), "map.vtk" },
  { N_ ("Points and signals for OpenEP (MAT)"), "map.mat" },
};

typedef struct {
  EpPointDocument *document;
  GtkWidget *dialog;
  GtkWidget *outcome;
  gint product;
  gboolean anonymize;
} Dialog;

typedef struct {
  GtkWidget *outcome;
  char *path;
  Content content;
  EpPointsOutput output;
  EpPointStudy *study;
  guint map;
  EpPointEdits *edits;
  EpPointMarking *marking; /* the window's, which may be NULL or of an earlier rule */
  GPtrArray *warnings;
} Job;

static void
clear_job (gpointer data)
{
  Job *job = data;
  g_free (job->path);
  ep_point_edits_unref (job->edits);
  g_clear_pointer (&job->marking, ep_point_marking_unref);
  ep_point_study_unref (job->study);
  g_ptr_array_unref (job->warnings);
}

static gboolean
save_measures (const Job *job, EpPointFields *fields, GError **error)
{
  g_autoptr (GArray) regions
      = ep_point_regions_trace (ep_point_fields_state (fields)->map, job->edits);
  g_autoptr (GString) text = g_string_new (NULL);
  ep_points_append_regions (text, fields, regions, job->output.anonymize);
  return ep_output_save (job->path, text->str, job->output.overwrite, error);
}

static gboolean
write_file (gpointer data, const EpProgress *progress, GError **error)
{
  Job *job = data;
  const EpPointMap *map = ep_point_study_map (job->study, job->map);
  const EpPointRule rule = ep_point_edits_settings (job->edits, map).rule;
  if (!ep_point_study_check_output (job->study, job->path, error))
    return FALSE;
  if (job->marking == NULL || !ep_point_rules_equal (&job->marking->rule, &rule)) {
    g_clear_pointer (&job->marking, ep_point_marking_unref);
    job->marking = ep_point_marking_new (map, &rule, progress, error);
  }
  if (job->marking == NULL)
    return FALSE;
  g_autoptr (EpPointFields) fields = ep_point_fields_new (map);
  ep_point_fields_update (fields, job->marking, job->edits);
  g_autoptr (GPtrArray) maps = g_ptr_array_new ();
  g_ptr_array_add (maps, fields);
  return job->content == REPORT
             ? ep_points_save_report (job->path, maps, &job->output, progress, error)
         : job->content == MEASURES
             ? save_measures (job, fields, error)
             : ep_points_save (job->path, fields, &job->output, job->warnings, progress, error);
}

static void
on_written (gpointer data, const GError *error)
{
  const Job *job = data;
  g_autofree char *name = g_filename_display_basename (job->path);
  g_autoptr (GString) text = g_string_new (NULL);
  g_string_printf (text, _ ("Saved %s"), name);
  for (guint i = 0; i < job->warnings->len; i++)
    g_string_append_printf (text, "\n%s", (const char *) job->warnings->pdata[i]);
  ep_set_text (job->outcome, error == NULL ? text->str : "");
}

static void
save_to (gpointer data, const char *path)
{
  static const EpTask task = { N_ ("Exporting"), write_file, on_written, clear_job };
  const Dialog *self = data;
  const EpPointDocument *document = self->document;
  const EpPointResults *results = document->results;
  const gint *kinds = document->goal.kinds;
  const char *extension = strrchr (products[self->product].name, '.');
  /* The chooser has asked only about the name as it was typed. */
  const gboolean as_typed = ep_path_has_extension (path, extension);
  const Job job = {
    self->outcome,
    g_strconcat (path, as_typed ? "" : extension, NULL),
    products[self->product].content,
    { { (EpPointKind) kinds[0], (EpPointKind) MAX (kinds[1], 0) },
      kinds[1] >= 0 ? 2 : 1,
      document->camera,
      document->view >= 0 ? ep_chamber_view_names[document->view] : NULL,
      ep_point_document_palette (document),
      g_settings_get_boolean (document->settings, "letter-paper") ? EP_PAPER_LETTER : EP_PAPER_A4,
      self->anonymize,
      as_typed },
    ep_point_study_ref (document->study),
    document->goal.map,
    ep_point_edits_ref (document->goal.edits),
    results != NULL && results->marking != NULL ? ep_point_marking_ref (results->marking) : NULL,
    g_ptr_array_new_with_free_func (g_free),
  };
  ep_set_text (self->outcome, "");
  ep_task_run (self->dialog, &task, &job, sizeof job);
}

static void
on_save (gpointer data)
{
  const Dialog *self = data;
  ep_choose_path (self->dialog, GTK_FILE_CHOOSER_ACTION_SAVE, _ ("Save as"),
                  products[self->product].name, save_to, data);
}

void
ep_show_point_export (GtkWidget *window, EpPointDocument *document)
{
  if (ep_dialog_raise (window, _ ("Export the map")))
    return;
  const char *titles[G_N_ELEMENTS (products) + 1] = { NULL };
  for (gsize i = 0; i < G_N_ELEMENTS (products); i++)
    titles[i] = products[i].title;
  GtkWidget *dialog = ep_dialog_new (window, _ ("Export the map"), 520, -1);
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  *self = (Dialog){ document, dialog, ep_paragraph ("", NULL) };
  GtkWidget *form = ep_form_new (NULL, NULL);
  ep_form_choice (form, _ ("_What"), &self->product, titles);
  ep_hinted (ep_form_switch (form, _ ("_Anonymize"), &self->anonymize),
             _ ("Leave out every name that staff could have typed"));
  GtkWidget *save = ep_button (_ ("_Save…"), on_save, self);
  ep_dialog_present (
      dialog, EP_COLUMN (form, self->outcome),
      EP_ROW (ep_spacer (), ep_button (_ ("_Close"), ep_dialog_close, dialog), save));
  ep_dialog_default (dialog, save);
}
