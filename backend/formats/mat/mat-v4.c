#include "formats/mat/mat-v4.h"

#define HEADER_BYTES 20
#define MAX_NAME_BYTES 64
#define MAX_VALUES 100000

typedef struct {
  gboolean swapped;
  guint32 type; /* its decimal digits say the byte order, 0, the kind of number, and whether it is
                   text */
  guint32 n_rows;
  guint32 n_columns;
  guint32 complex;
  guint32 name_bytes;
} Header;

static gboolean
read_header (const guint8 *bytes, Header *header)
{
  guint32 words[HEADER_BYTES / 4];
  memcpy (words, bytes, sizeof words);
  const gboolean big = GUINT32_FROM_LE (words[0]) > 99;
  for (gsize i = 0; i < G_N_ELEMENTS (words); i++)
    words[i] = big ? GUINT32_FROM_BE (words[i]) : GUINT32_FROM_LE (words[i]);
  *header = (Header){
    big != (G_BYTE_ORDER == G_BIG_ENDIAN), words[0], words[1], words[2], words[3], words[4]
  };
  return header->type / 100 == (big ? 10 : 0) && header->type / 10 % 10 <= 5
         && header->type % 10 <= 1 && header->complex <= 1 && header->name_bytes >= 2
         && header->name_bytes <= MAX_NAME_BYTES;
}

gboolean
ep_mat_is_v4 (const guint8 *head)
{
  Header header;
  return read_header (head, &header) && g_ascii_isalpha (head[HEADER_BYTES])
         && head[HEADER_BYTES + header.name_bytes - 1] == 0;
}

gboolean
ep_mat_read_v4 (const EpFile *file, EpMatValue *root, GError **error)
{
  static const EpMatType types[]
      = { EP_MAT_DOUBLE, EP_MAT_SINGLE, EP_MAT_INT32, EP_MAT_INT16, EP_MAT_UINT16, EP_MAT_UINT8 };
  g_autoptr (GMappedFile) mapped = g_mapped_file_new_from_fd (file->fd, FALSE, NULL);
  if (mapped == NULL)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of this computer's memory",
                    file->path);
  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (mapped);
  const gsize size = g_bytes_get_size (bytes);
  const guint8 *start = g_bytes_get_data (bytes, NULL);
  for (gsize at = 0; size - at >= HEADER_BYTES;) {
    Header header;
    const gboolean sound
        = read_header (start + at, &header) && header.name_bytes <= size - at - HEADER_BYTES;
    const gsize data_at = at + HEADER_BYTES + header.name_bytes;
    const EpMatType type = types[sound ? header.type / 10 % 10 : 0];
    const gsize each = ep_mat_type_bytes (type) * (header.complex != 0 ? 2 : 1);
    const guint64 count = (guint64) header.n_rows * header.n_columns;
    if (!sound || (gdouble) count * (gdouble) each > (gdouble) (size - data_at)
        || root->children->len == MAX_VALUES)
      return ep_fail (error, EP_ERROR_DAMAGED,
                      "%s: the MAT variable at byte %zu is damaged or cut short", file->path, at);
    g_autofree char *name = g_strndup ((const char *) start + at + HEADER_BYTES, header.name_bytes);
    EpMatValue *value = ep_mat_new (root, name);
    value->n_rows = header.n_rows;
    value->n_columns = header.n_columns;
    value->type = type;
    value->mapped = TRUE;
    value->swapped = header.swapped;
    value->is_text = header.type % 10 == 1;
    value->data = g_bytes_new_from_bytes (bytes, data_at, count * each);
    at = data_at + count * each;
  }
  return TRUE;
}
