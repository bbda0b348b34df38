/* The preferences, and the calibration of the monitor. */
#include "ui/dialogs/dialogs.h"
#include "ui/kit/canvas.h"
#include "ui/kit/form.h"
#include "ui/model/settings.h"

#define RULER_PX 400.0

typedef struct {
  EpContext *context;
  GtkWidget *dialog;
  GtkWidget *folder;
  gdouble ruler_mm; /* as measured on the glass; NaN to trust the monitor */
} Dialog;

static void
on_changed (gpointer data)
{
  const Dialog *self = data;
  g_settings_set_double (self->context->document->settings, "pixels-per-mm",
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
  GtkWidget *ui = ep_ui_load ("dialogs/preferences");
  *self = (Dialog){ context, dialog, ep_ui_get (ui, "folder"),
                    pixels_per_mm > 0 ? RULER_PX / pixels_per_mm : (gdouble) NAN };
  show_folder (self);
  ep_ui_on_click (ui, "change", on_folder, self);
  g_settings_bind (settings, "history-seconds", ep_ui_get (ui, "history"), "value",
                   G_SETTINGS_BIND_DEFAULT);
  g_settings_bind (settings, "memory-megabytes", ep_ui_get (ui, "memory"), "value",
                   G_SETTINGS_BIND_DEFAULT);

  GtkWidget *form = ep_ui_put (ui, "form", ep_form_new_bar (on_changed, self));
  g_autofree char *claimed = g_strdup_printf (
      _ ("%.0f, if the monitor is right"), RULER_PX / ep_pixels_per_mm (context->window, settings));
  GtkWidget *length
      = ep_form_optional (form, _ ("Length of the line below, by a ruler (mm)"), &self->ruler_mm,
                          10, 2000, pixels_per_mm > 0 ? _ ("Automatic") : claimed);
  g_object_set (length, "width-chars", 22, "max-width-chars", 22, "focus-on-click", TRUE, NULL);
  ep_ui_put (ui, "ruler", ep_canvas_new (_ ("Line to measure"), paint_ruler, NULL, NULL));
  ep_dialog_show (dialog, ui);
}
