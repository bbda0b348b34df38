/* The preferences, and the calibration of the monitor. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/canvas.h"
#include "ui/kit/dialog.h"
#include "ui/kit/form.h"
#include "ui/model/settings.h"

#define RULER_PX 400.0

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *form;
  GtkWidget *folder;
  gdouble history_s;
  gdouble memory_mb;
  gdouble ruler_mm; /* as measured on the glass; NaN to trust the monitor */
} Dialog;

static void
on_changed (gpointer data)
{
  const Dialog *self = data;
  GSettings *settings = self->context->document->settings;
  g_settings_set_double (settings, "history-seconds", self->history_s);
  g_settings_set_double (settings, "memory-megabytes", self->memory_mb);
  g_settings_set_double (settings, "pixels-per-mm",
                         isnan (self->ruler_mm) ? 0 : RULER_PX / self->ruler_mm);
}

static void
show_folder (const Dialog *self)
{
  g_autofree char *folder = ep_settings_studies_folder (self->context->document->settings);
  ep_set_text (self->folder, ep_text (folder));
}

static void
set_folder (gpointer data, const char *folder)
{
  const Dialog *self = data;
  if (g_utf8_validate (folder, -1, NULL))
    g_settings_set_string (self->context->document->settings, "studies-folder", folder);
  else
    ep_tell (self->dialog, _ ("That folder cannot be used"), _ ("Its name is not valid UTF-8."));
  show_folder (self);
}

static void
on_folder (gpointer data)
{
  ep_choose_path (((Dialog *) data)->dialog, GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER,
                  _ ("Folder for new studies"), NULL, set_folder, data);
}

static void
paint_ruler (gpointer data, cairo_t *cr, gdouble width_px, gdouble height_px)
{
  const gdouble left_px = round ((width_px - RULER_PX) / 2);
  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_rectangle (cr, left_px, height_px / 2 - 1, RULER_PX, 2);
  cairo_rectangle (cr, left_px, 6, 1, height_px - 12);
  cairo_rectangle (cr, left_px + RULER_PX, 6, 1, height_px - 12);
  cairo_fill (cr);
}

void
ep_show_preferences (EpContext *context)
{
  if (ep_dialog_raise (context->window, _ ("Preferences")))
    return;
  GSettings *settings = context->document->settings;
  GtkWidget *dialog = ep_dialog_new (context->window, _ ("Preferences"), 600, -1);
  const gdouble pixels_per_mm = g_settings_get_double (settings, "pixels-per-mm");
  Dialog *self = ep_widget_data_new (dialog, sizeof *self, NULL);
  GtkWidget *form = ep_form_new (on_changed, self);
  *self = (Dialog){ context,
                    dialog,
                    form,
                    ep_wide (ep_short_label ("", NULL)),
                    g_settings_get_double (settings, "history-seconds"),
                    g_settings_get_double (settings, "memory-megabytes"),
                    pixels_per_mm > 0 ? RULER_PX / pixels_per_mm : (gdouble) NAN };
  show_folder (self);
  gtk_label_set_max_width_chars (GTK_LABEL (self->folder), 20);
  ep_form_heading (form, _ ("Studies"));
  ep_form_add (form, _ ("Folder"),
               EP_ROW (self->folder, ep_button (_ ("Change…"), on_folder, self)));
  ep_form_heading (form, _ ("Recording, from the next source on"));
  ep_form_number (form, _ ("Seconds kept from before Record"), &self->history_s, 0, 600, 5);
  ep_form_number (form, _ ("Memory that they may take (MB)"), &self->memory_mb, 64, 65536, 64);
  ep_form_heading (form, _ ("True sweep speed"));
  g_autofree char *claimed = g_strdup_printf (
      _ ("%.0f, if the monitor is right"), RULER_PX / ep_pixels_per_mm (context->window, settings));
  ep_form_optional (form, _ ("Length of the line below, by a ruler (mm)"), &self->ruler_mm, 10,
                    2000, pixels_per_mm > 0 ? _ ("Automatic") : claimed);
  GtkWidget *ruler = ep_canvas_new (_ ("Line to measure"), paint_ruler, NULL, NULL);
  gtk_widget_set_size_request (ruler, (gint) RULER_PX + 2, 40);
  ep_dialog_present (dialog, EP_COLUMN (form, ruler), NULL);
}
