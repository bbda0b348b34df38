/* A chart of one figure across the beats round the view. A click goes to a beat. */
#pragma once

#include "ui/model/view.h"

typedef struct {
  gdouble (*value) (gpointer data, const EpMarked *marked); /* NaN where the beat has none */
  EpText (*label) (gpointer data);
  const char *empty; /* what it says where no beat has one; translated */
  gpointer data;
} EpTrendSource;

GtkWidget *ep_trend_new (EpViewState *view, const char *name, const EpTrendSource *source);
