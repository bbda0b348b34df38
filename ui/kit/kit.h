/* The small widgets that the others are built from. Text that is passed in is already translated,
 * and is never taken for markup. In the label of a control, an underscore marks the mnemonic. */
#pragma once

#include "core/base.h"

#include <adwaita.h>

#define EP_GAP_PX 6

typedef void (*EpCallback) (gpointer data);

/* Gives @widget the name by which a screen reader knows it, and returns it. */
GtkWidget *ep_named (GtkWidget *widget, const char *name);

/* Names every button in @widget, and returns that. GTK would read out the underscores. */
GtkWidget *ep_name_buttons (GtkWidget *widget);
EpText ep_without_mnemonic (const char *label);
/* A label without a mnemonic, for @text from a device or a file. */
EpText ep_escape_mnemonic (const char *text);
/* Each returns @widget. */
GtkWidget *ep_styled (GtkWidget *widget, const char *css_class);
GtkWidget *ep_wide (GtkWidget *widget);
GtkWidget *ep_tall (GtkWidget *widget);
GtkWidget *ep_hinted (GtkWidget *widget, const char *tooltip);

/* Says what F1 tells about @widget and all in it. Both texts must outlive it. */
GtkWidget *ep_with_help (GtkWidget *widget, const char *title, const char *text);

/* A box of the NULL-terminated @children. */
GtkWidget *ep_box (GtkOrientation orientation, gint spacing_px, GtkWidget *const *children);
#define EP_ROW(...)                                                                                \
  ep_box (GTK_ORIENTATION_HORIZONTAL, EP_GAP_PX, (GtkWidget *const[]){ __VA_ARGS__, NULL })
#define EP_COLUMN(...)                                                                             \
  ep_box (GTK_ORIENTATION_VERTICAL, EP_GAP_PX, (GtkWidget *const[]){ __VA_ARGS__, NULL })

/* Removes every child of a GtkBox or a GtkListBox. */
void ep_empty (GtkWidget *container);

GtkWidget *ep_spacer (void);
GtkWidget *ep_scrolled (GtkWidget *child);

/* Left-aligned. @css_class may be NULL. */
GtkWidget *ep_label (const char *text, const char *css_class);
/* The same, cut with an ellipsis where it does not fit; and wrapped. */
GtkWidget *ep_short_label (const char *text, const char *css_class);
GtkWidget *ep_paragraph (const char *text, const char *css_class);

/* These leave a label alone whose text is the same, so that nothing is drawn again. */
void ep_set_text (GtkWidget *label, const char *text);
void ep_set_printf (GtkWidget *label, const char *format, ...) G_GNUC_PRINTF (2, 3);
void ep_set_style (GtkWidget *widget, const char *css_class, gboolean on);

GtkWidget *ep_button (const char *label, EpCallback clicked, gpointer data);
/* @action may be NULL. A click leaves the focus where it is, so that the keys still work. */
GtkWidget *ep_action_toggle (const char *label, const char *action);

GtkWidget *ep_menu_popover (GMenuModel *menu);

/* An AdwActionRow that shows @title over @detail, and calls @activated with @data, which it frees
 * with @destroy.  */
GtkWidget *ep_list_row (const char *title, const char *detail, EpCallback activated, gpointer data,
                        GDestroyNotify destroy);

/* Gives @widget the event @controller, whose @signal calls @callback with @data first. Returns it.
 */
gpointer ep_listen (GtkWidget *widget, gpointer controller, const char *signal, GCallback callback,
                    gpointer data);

/* A zeroed struct of @size bytes that lives as long as @widget. @clear may be NULL. */
gpointer ep_widget_data_new (GtkWidget *widget, gsize size, GDestroyNotify clear);
/* The same for a struct that g_malloc() gave. */
void ep_widget_data_adopt (GtkWidget *widget, gpointer state, GDestroyNotify clear);
gpointer ep_widget_data (GtkWidget *widget);

/* Hours, minutes and seconds, with @decimals places. */
char *ep_clock_text (gdouble time_s, gint decimals);

/* The nearest of 1, 2 and 5 times a power of ten that is not above @value. */
gdouble ep_step_below (gdouble value);
