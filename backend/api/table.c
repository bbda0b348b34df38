#include "api/table.h"

#include "core/cell.h"

typedef struct {
  const char *name;
  EpColumnType type;
  GArray *cells; /* gdouble, gint64 or text */
} Column;

static void
keep_message (EpCall *call, const char *text, gboolean warning)
{
  g_ptr_array_add (((EpicardTable *) call)->messages, g_utf8_make_valid (text, -1));
}

static void
add_column (EpCall *call, const char *name, EpColumnType type)
{
  EpicardTable *self = (EpicardTable *) call;
  /* With room for one, an empty column too has an array to give. */
  const Column column
      = { g_string_chunk_insert (self->texts, name), type,
          g_array_sized_new (FALSE, FALSE, type == EP_COLUMN_TEXT ? sizeof name : sizeof (gdouble),
                             1) };
  g_array_append_val (self->columns, column);
}

static const Column *
next_column (EpicardTable *self)
{
  g_assert (self->next_column < self->columns->len);
  return &g_array_index (self->columns, Column, self->next_column++);
}

/* It is rounded as the command prints it. */
static void
add_number (EpCall *call, gdouble value, gint decimals)
{
  const Column *column = next_column ((EpicardTable *) call);
  char digits[EP_CELL_NUMBER_BYTES] = "nan";
  if (isfinite (value))
    ep_cell_format_number (value, decimals, digits);
  if (column->type == EP_COLUMN_WHOLE)
    g_array_append_vals (column->cells, &(gint64){ g_ascii_strtoll (digits, NULL, 10) }, 1);
  else
    g_array_append_vals (column->cells, &(gdouble){ g_ascii_strtod (digits, NULL) }, 1);
}

static void
add_text (EpCall *call, const char *text)
{
  EpicardTable *self = (EpicardTable *) call;
  const char *kept = g_string_chunk_insert_const (self->texts, text);
  g_array_append_val (next_column (self)->cells, kept);
}

static void
end_row (EpCall *call)
{
  ((EpicardTable *) call)->next_column = 0;
}

EpicardTable *
ep_result_new (void)
{
  EpicardTable *self = g_new (EpicardTable, 1);
  *self = (EpicardTable){ { .tell = keep_message,
                            .column = add_column,
                            .number = add_number,
                            .text = add_text,
                            .end_row = end_row },
                          .columns = g_array_new (FALSE, FALSE, sizeof (Column)),
                          .texts = g_string_chunk_new (1024),
                          .messages = g_ptr_array_new_with_free_func (g_free) };
  return self;
}

void
epicard_table_free (EpicardTable *table)
{
  if (table == NULL)
    return;
  for (guint i = 0; i < table->columns->len; i++)
    g_array_unref (g_array_index (table->columns, Column, i).cells);
  g_array_unref (table->columns);
  g_string_chunk_free (table->texts);
  g_ptr_array_unref (table->messages);
  g_free (table);
}

size_t
epicard_table_n_rows (const EpicardTable *table)
{
  return g_array_index (table->columns, Column, 0).cells->len;
}

const char *
epicard_table_column (const EpicardTable *table, size_t column)
{
  return column < table->columns->len ? g_array_index (table->columns, Column, column).name : NULL;
}

static gconstpointer
cells_of (const EpicardTable *self, const char *name, EpColumnType type)
{
  for (guint i = 0; i < self->columns->len; i++) {
    const Column *column = &g_array_index (self->columns, Column, i);
    if (column->type == type && g_strcmp0 (column->name, name) == 0)
      return column->cells->data;
  }
  return NULL;
}

const double *
epicard_table_numbers (const EpicardTable *table, const char *name)
{
  return cells_of (table, name, EP_COLUMN_NUMBER);
}

const int64_t *
epicard_table_integers (const EpicardTable *table, const char *name)
{
  return cells_of (table, name, EP_COLUMN_WHOLE);
}

const char *const *
epicard_table_texts (const EpicardTable *table, const char *name)
{
  return cells_of (table, name, EP_COLUMN_TEXT);
}

const char *
epicard_table_message (const EpicardTable *table, size_t index)
{
  return index < table->messages->len ? table->messages->pdata[index] : NULL;
}
