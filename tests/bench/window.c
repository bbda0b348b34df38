/* Watches the real window, or a bare GtkGLArea of its size, and prints JSON.
 *
 *   window SECONDS bare | FILE [roam] | SOURCE [record]
 *
 * With "roam" it goes to one random beat after another, each as soon as the last has been drawn.
 */
#include "ui/window/window.h"
#include "ui/kit/task.h"
#include "ui/model/settings.h"
#include "ui/traces/trace-view.h"

#include <stdio.h>
#include <sys/resource.h>

#define SETTLE_S 5
/* The last so many, so that what the window remembers of a visit helps a long file as much. */
#define ROAMED_BEATS 140

typedef struct {
  char **arguments;
  guint length_s;
  GtkWidget *window;
  EpContext *context;
  EpTraceView *traces;
  guint elapsed_s;
  guint n_frames;
  gdouble start_cpu_s;
  gint64 start_us;
  gint64 shown_to_sample; /* the end of what the frame before showed */
  gint64 launched_us;
  gdouble usable_s; /* until a file's beats are all known, and one is drawn with its results */
  GRand *random;    /* NULL unless it roams */
  gdouble goal_sample;
  guint n_visits;
  GString *ages_ms;
  GString *memory_mb;
} Watch;

static gdouble
cpu_s (void)
{
  struct rusage usage;
  getrusage (RUSAGE_SELF, &usage);
  return (gdouble) (usage.ru_utime.tv_sec + usage.ru_stime.tv_sec)
         + (gdouble) (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

static gdouble
resident_mb (void)
{
  g_autofree char *text = NULL;
  g_file_get_contents ("/proc/self/statm", &text, NULL, NULL);
  return text != NULL ? g_ascii_strtod (strchr (text, ' '), NULL) * (gdouble) sysconf (_SC_PAGESIZE)
                            / (1 << 20)
                      : 0;
}

static EpTraceView *
find_traces (GtkWidget *widget)
{
  EpTraceView *found = EP_IS_TRACE_VIEW (widget) ? EP_TRACE_VIEW (widget) : NULL;
  for (widget = gtk_widget_get_first_child (widget); found == NULL && widget != NULL;
       widget = gtk_widget_get_next_sibling (widget))
    found = find_traces (widget);
  return found;
}

/* Counts a frame that shows something new, and notes how long the oldest new sample in it waited.
 */
static void
on_painted (Watch *self)
{
  if (self->traces == NULL || ep_view_time (self->context->view)->motion != EP_MOTION_LIVE) {
    self->n_frames++;
    return;
  }
  const EpSweep *sweep = &self->traces->sweep;
  const gint64 shown_to_sample = (gint64) ((gdouble) sweep->drawn.end * sweep->samples_per_column);
  if (shown_to_sample == self->shown_to_sample)
    return;
  const gint64 newest_sample
      = ep_recording_extent (self->context->document->workspace->recording).end;
  if (self->n_frames++ > 0)
    g_string_append_printf (self->ages_ms, "%.1f, ",
                            (gdouble) (newest_sample - self->shown_to_sample) * 1000
                                / ep_document_rate_hz (self->context->document));
  self->shown_to_sample = shown_to_sample;
}

static void
visit (Watch *self)
{
  const GArray *beats = self->context->document->workspace->beats;
  const gint32 beat = (gint32) beats->len - 1 - g_rand_int_range (self->random, 0, ROAMED_BEATS);
  self->goal_sample = g_array_index (beats, EpBeatTime, beat).sample;
  ep_view_go_to (self->context->view, self->goal_sample);
}

static void
on_beat_painted (Watch *self)
{
  const EpWorkspace *workspace = self->context->document->workspace;
  const EpBeat *beat = workspace != NULL ? ep_view_beat (self->context->view) : NULL;
  if (beat == NULL || ep_beat_worker_progress (workspace->beat_worker) < 1)
    return;
  if (self->usable_s == 0)
    self->usable_s = (gdouble) (g_get_monotonic_time () - self->launched_us) / 1e6;
  if (self->random != NULL && beat->time.sample == self->goal_sample) {
    self->n_visits++;
    for (const gdouble last = self->goal_sample; self->goal_sample == last;)
      visit (self);
  }
}

static void
print_figures (const Watch *self)
{
  const gdouble length_s = (gdouble) (g_get_monotonic_time () - self->start_us) / 1e6;
  printf (
      "{\"frames_per_s\": %.2f, \"cores\": %.4f, \"ages_ms\": [%snull], \"memory_mb\": [%snull]",
      self->n_frames / length_s, (cpu_s () - self->start_cpu_s) / length_s, self->ages_ms->str,
      self->memory_mb->str);
  printf (", \"usable_s\": %.3f, \"opening_cpu_s\": %.3f, \"visits_per_s\": %.2f", self->usable_s,
          self->start_cpu_s, self->n_visits / length_s);
  const EpWorkspace *workspace = self->context != NULL ? self->context->document->workspace : NULL;
  if (workspace != NULL && workspace->acquisition != NULL)
    printf (", \"mapped\": %u, \"skipped\": %u, \"beats\": %u, \"lost\": %" G_GINT64_FORMAT
            ", \"recording\": %d",
            ep_view_results (self->context->view)->n_followed,
            ep_view_results (self->context->view)->n_skipped, workspace->beats->len,
            workspace->recorder != NULL
                ? ep_recorder_state (workspace->recorder).lost_samples
                : ep_acquisition_state (workspace->acquisition).lost_samples,
            workspace->recorder != NULL);
  printf ("}\n");
}

static gboolean
on_second (gpointer data)
{
  Watch *self = data;
  if (++self->elapsed_s == SETTLE_S) {
    if (g_strcmp0 (self->arguments[3], "record") == 0)
      ep_document_record (self->context->document, NULL);
    if (g_strcmp0 (self->arguments[3], "roam") == 0) {
      self->random = g_rand_new_with_seed (1);
      visit (self);
    }
    self->traces = find_traces (self->window);
    self->start_us = g_get_monotonic_time ();
    self->start_cpu_s = cpu_s ();
    g_signal_connect_swapped (gtk_widget_get_frame_clock (self->window), "after-paint",
                              G_CALLBACK (on_painted), self);
  }
  g_string_append_printf (self->memory_mb, "%.1f, ", resident_mb ());
  if (self->elapsed_s < SETTLE_S + self->length_s)
    return G_SOURCE_CONTINUE;
  print_figures (self);
  g_signal_handlers_disconnect_by_data (gtk_widget_get_frame_clock (self->window), self);
  gtk_window_destroy (GTK_WINDOW (self->window));
  return G_SOURCE_REMOVE;
}

static gboolean
render_bare (GtkGLArea *area)
{
  glClearColor (0, 0, (gfloat) g_random_double (), 1);
  glClear (GL_COLOR_BUFFER_BIT);
  return TRUE;
}

static gboolean
tick_bare (GtkWidget *area, GdkFrameClock *clock, gpointer unused)
{
  gtk_widget_queue_draw (area);
  return G_SOURCE_CONTINUE;
}

static void
on_activate (GtkApplication *application, Watch *self)
{
  const char *input = self->arguments[2];
  g_timeout_add (1000, on_second, self);
  if (g_str_equal (input, "bare")) {
    GtkWidget *area = gtk_gl_area_new ();
    g_signal_connect (area, "render", G_CALLBACK (render_bare), NULL);
    gtk_widget_add_tick_callback (area, tick_bare, NULL, NULL);
    self->window = g_object_new (GTK_TYPE_WINDOW, "application", application, "default-width", 1280,
                                 "default-height", 800, "child", area, NULL);
    gtk_window_present (GTK_WINDOW (self->window));
    return;
  }
  g_autoptr (GSettings) settings = ep_settings_new (NULL);
  g_autoptr (EpDocument) document = ep_document_new (settings);
  self->context = ep_window_new (application, document, FALSE);
  self->window = self->context->window;
  gtk_widget_realize (self->window);
  g_signal_connect_swapped (gtk_widget_get_frame_clock (self->window), "after-paint",
                            G_CALLBACK (on_beat_painted), self);
  ep_document_open (
      document, &(EpOpenRequest){ g_file_test (input, G_FILE_TEST_EXISTS) ? input : NULL, input },
      NAN);
}

int
main (int argc, char **argv)
{
  if (argc < 3)
    return 2;
  Watch watch = { argv, (guint) g_ascii_strtoull (argv[1], NULL, 10),
                  .launched_us = g_get_monotonic_time (), .ages_ms = g_string_new (NULL),
                  .memory_mb = g_string_new (NULL) };
  g_autoptr (AdwApplication) application
      = adw_application_new (EP_APP_ID, G_APPLICATION_NON_UNIQUE);
  g_signal_connect (application, "activate", G_CALLBACK (on_activate), &watch);
  const int status = g_application_run (G_APPLICATION (application), 0, NULL);
  ep_tasks_finish ();
  return status;
}
