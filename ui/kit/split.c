#include "ui/kit/split.h"

#define EP_TYPE_SPLIT (ep_split_get_type ())
G_DECLARE_FINAL_TYPE (EpSplit, ep_split, EP, SPLIT, GtkWidget)

struct _EpSplit {
  GtkWidget parent;
  GtkWidget *paned;
  gdouble share;
  gint length_px;
  gboolean placing;
};

G_DEFINE_FINAL_TYPE (EpSplit, ep_split, GTK_TYPE_WIDGET)

static void
measure (GtkWidget *widget, GtkOrientation orientation, gint for_px, gint *least_px,
         gint *natural_px, gint *least_baseline, gint *natural_baseline)
{
  gtk_widget_measure (EP_SPLIT (widget)->paned, orientation, -1, least_px, natural_px, NULL, NULL);
}

static void
size_allocate (GtkWidget *widget, gint width_px, gint height_px, gint baseline)
{
  EpSplit *self = EP_SPLIT (widget);
  const gboolean across
      = gtk_orientable_get_orientation (GTK_ORIENTABLE (self->paned)) == GTK_ORIENTATION_HORIZONTAL;
  self->length_px = across ? width_px : height_px;
  self->placing = TRUE;
  /* The first pass tells the paned its new size, which it scales its handle's place by. */
  gtk_widget_allocate (self->paned, width_px, height_px, baseline, NULL);
  const gint position_px = (gint) lround (self->share * (self->share > 1 ? 1 : self->length_px));
  if (gtk_paned_get_position (GTK_PANED (self->paned)) != position_px) {
    gtk_paned_set_position (GTK_PANED (self->paned), position_px);
    gtk_widget_allocate (self->paned, width_px, height_px, baseline, NULL);
  }
  self->placing = FALSE;
}

static void
on_moved (EpSplit *self)
{
  if (!self->placing && self->length_px > 0
      && gtk_widget_get_visible (gtk_paned_get_start_child (GTK_PANED (self->paned)))
      && gtk_widget_get_visible (gtk_paned_get_end_child (GTK_PANED (self->paned))))
    self->share = (gdouble) gtk_paned_get_position (GTK_PANED (self->paned)) / self->length_px;
}

static void
dispose (GObject *object)
{
  g_clear_pointer (&EP_SPLIT (object)->paned, gtk_widget_unparent);
  G_OBJECT_CLASS (ep_split_parent_class)->dispose (object);
}

static void
ep_split_class_init (EpSplitClass *class)
{
  G_OBJECT_CLASS (class)->dispose = dispose;
  GTK_WIDGET_CLASS (class)->measure = measure;
  GTK_WIDGET_CLASS (class)->size_allocate = size_allocate;
}

static void
ep_split_init (EpSplit *self)
{
}

GtkWidget *
ep_split_new (GtkOrientation orientation, GtkWidget *first, GtkWidget *second, gdouble share)
{
  EpSplit *self = g_object_new (EP_TYPE_SPLIT, "hexpand", TRUE, "vexpand", TRUE, NULL);
  self->share = share;
  /* A narrow handle would take the clicks on what lies beside it. */
  self->paned = g_object_new (GTK_TYPE_PANED, "orientation", orientation, "start-child", first,
                              "end-child", second, "shrink-start-child", FALSE, "shrink-end-child",
                              FALSE, "wide-handle", TRUE, NULL);
  gtk_widget_set_parent (self->paned, GTK_WIDGET (self));
  g_signal_connect_swapped (self->paned, "notify::position", G_CALLBACK (on_moved), self);
  return GTK_WIDGET (self);
}

gdouble
ep_split_share (GtkWidget *split)
{
  return EP_SPLIT (split)->share;
}

void
ep_split_set_share (GtkWidget *split, gdouble share)
{
  EP_SPLIT (split)->share = share;
  gtk_widget_queue_allocate (split);
}
