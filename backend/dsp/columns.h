/* A lead reduced to the least and greatest value in each column of pixels, so that a one-sample
 * spike keeps its height at any sweep speed. */
#pragma once

#include "core/base.h"

/* The two extremes of the line through a column, in the order in which they came. They include the
 * points where it enters and leaves, so neighbours touch. NaN where there is no signal. */
typedef struct {
  gfloat first;
  gfloat second;
} EpColumn;

/* Column k is kept in `columns[k mod n_columns]`. */
typedef struct {
  EpColumn *columns;
  guint n_columns;
  gint64 open; /* the column being filled; those before it are final */
  gdouble last_x;
  gfloat last_value;
  gfloat lowest;
  gfloat highest;
  gboolean rising;
} EpColumnWriter;

/* Starts at column @first, writing to @columns, which it borrows. */
EpColumnWriter ep_column_writer (EpColumn *columns, guint n_columns, gint64 first);

/* Adds @n_values values, @pitch apart in @values, at @first_x, @first_x + @step_x, ... columns. */
void ep_column_writer_add (EpColumnWriter *writer, const gfloat *values, gsize pitch,
                           guint n_values, gdouble first_x, gdouble step_x);

static inline gsize
ep_column_slot (gint64 column, guint n_columns)
{
  return (gsize) (column - ep_floor_divide (column, n_columns) * n_columns);
}
