#include "dsp/columns.h"

EpColumnWriter
ep_column_writer (EpColumn *columns, guint n_columns, gint64 first)
{
  return (EpColumnWriter){ columns, n_columns, first, (gdouble) first, NAN, NAN, NAN, FALSE };
}

static inline void
include (EpColumnWriter *writer, gfloat value)
{
  if (isnan (writer->lowest)) {
    writer->lowest = value;
    writer->highest = value;
  } else if (value > writer->highest) {
    writer->highest = value;
    writer->rising = TRUE;
  } else if (value < writer->lowest) {
    writer->lowest = value;
    writer->rising = FALSE;
  }
}

void
ep_column_writer_add (EpColumnWriter *writer, const gfloat *values, gsize pitch, guint n_values,
                      gdouble first_x, gdouble step_x)
{
  for (guint i = 0; i < n_values; i++) {
    const gdouble x = first_x + i * step_x;
    const gfloat value = values[i * pitch];
    while (x >= (gdouble) (writer->open + 1)) {
      const gdouble share = ((gdouble) (writer->open + 1) - writer->last_x) / (x - writer->last_x);
      const gfloat edge = writer->last_value + (gfloat) share * (value - writer->last_value);
      include (writer, edge);
      writer->columns[ep_column_slot (writer->open++, writer->n_columns)]
          = writer->rising ? (EpColumn){ writer->lowest, writer->highest }
                           : (EpColumn){ writer->highest, writer->lowest };
      writer->lowest = edge;
      writer->highest = edge;
    }
    if (x >= (gdouble) writer->open)
      include (writer, value);
    writer->last_x = x;
    writer->last_value = value;
  }
}
