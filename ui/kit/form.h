/* A column of labelled controls, each bound to a variable that outlives it. */
#pragma once

#include "sources/common/source.h"
#include "ui/kit/kit.h"

/* @changed, which may be NULL, is called after the user has changed a variable. */
GtkWidget *ep_form_new (EpCallback changed, gpointer data);

/* The same as a row, without the labels; they still name the controls. */
GtkWidget *ep_form_new_bar (EpCallback changed, gpointer data);

/* Shows what the variables hold now. */
void ep_form_refresh (GtkWidget *form);

/* The variable that the user changed last. */
gconstpointer ep_form_changed (GtkWidget *form);

/* That change in words, for the log: "Length (ms): 250". */
char *ep_form_describe_change (GtkWidget *form);

/* Each adds a row and returns its control. Hiding that hides its label too. */
GtkWidget *ep_form_add (GtkWidget *form, const char *label, GtkWidget *control);
GtkWidget *ep_form_number (GtkWidget *form, const char *label, gdouble *value, gdouble lowest,
                           gdouble highest, gdouble step);
/* A typed number, which is NaN while the field is empty and shows @placeholder. */
GtkWidget *ep_form_optional (GtkWidget *form, const char *label, gdouble *value, gdouble lowest,
                             gdouble highest, const char *placeholder);
GtkWidget *ep_form_switch (GtkWidget *form, const char *label, gboolean *value);
/* Follows each keystroke. */
GtkWidget *ep_form_text (GtkWidget *form, const char *label, EpText *value);
/* Changes on Enter, or when the focus leaves. */
GtkWidget *ep_form_word (GtkWidget *form, const char *label, EpText *value);
GtkWidget *ep_form_lines (GtkWidget *form, const char *label, EpText *value);
/* @value indexes the NULL-terminated @choices, which are translated here and may be NULL. */
GtkWidget *ep_form_choice (GtkWidget *form, const char *label, gint *value,
                           const char *const *choices);
/* A device's @control, other than an action: bound to @number, or to @choice unless it is one. */
GtkWidget *ep_form_control (GtkWidget *form, const EpControl *control, gdouble *number,
                            gint *choice);
void ep_form_heading (GtkWidget *form, const char *text);

/* Replaces the choices of @control by the strings of @choices, as they are, and refreshes @form. */
void ep_form_set_choices (GtkWidget *form, GtkWidget *control, const GPtrArray *choices);

/* A specification spells its choices in lower case; @choice as a clinician writes it. */
char *ep_choice_title (const char *choice);
