#include "ui/dialogs/report-preview.h"

#include "ui/kit/canvas.h"

#define PX_PER_PT 1.4

typedef struct {
  const EpReport *report;
  guint number;
} Page;

static void
paint (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const Page *page = data;
  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_paint (cr);
  cairo_scale (cr, PX_PER_PT, PX_PER_PT);
  ep_report_paint_page (page->report, cr, page->number);
}

static GtkWidget *
build_page (const EpReport *report, guint number, EpPaper paper)
{
  gdouble width_pt = 0;
  gdouble height_pt = 0;
  ep_paper_size (paper, &width_pt, &height_pt);
  Page *page = g_memdup2 (&(Page){ report, number }, sizeof *page);
  GtkWidget *canvas
      = ep_canvas_new (ep_text_printf (_ ("Page %u of %u"), number + 1, ep_report_n_pages (report)),
                       paint, NULL, page);
  g_object_set (canvas, "width-request", (gint) (PX_PER_PT * width_pt), "height-request",
                (gint) (PX_PER_PT * height_pt), "halign", GTK_ALIGN_CENTER, "vexpand", FALSE, NULL);
  ep_widget_data_adopt (canvas, page, NULL);
  return canvas;
}

void
ep_show_report_preview (EpContext *context, EpReport *report, EpPaper paper)
{
  g_autoptr (EpReport) own = report;
  GtkWidget *earlier = g_object_get_data (G_OBJECT (context->window), "ep-preview");
  if (earlier != NULL)
    ep_dialog_close (earlier);
  GtkWidget *dialog = context->document->workspace != NULL
                          ? ep_context_dialog (context, _ ("Preview of the report"), 920, 720)
                          : NULL;
  if (dialog == NULL)
    return;
  g_object_set_data_full (G_OBJECT (context->window), "ep-preview", g_object_ref (dialog),
                          g_object_unref);
  GtkWidget *pages = gtk_box_new (GTK_ORIENTATION_VERTICAL, 2 * EP_GAP_PX);
  for (guint i = 0; i < ep_report_n_pages (report); i++)
    gtk_box_append (GTK_BOX (pages), build_page (report, i, paper));
  g_object_set_data_full (G_OBJECT (pages), "ep-report", g_steal_pointer (&own),
                          (GDestroyNotify) ep_report_free);
  ep_dialog_present (dialog, ep_scrolled (pages), NULL);
}
