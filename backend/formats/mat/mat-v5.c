/* MAT 5 is parsed here because matio returns wrong values, and no error, for the files that type an
 * array's name as uint8; and it would load whole what can stay mapped on the disk. */
#include "formats/mat/mat-v5.h"

#include "formats/mat/inflate.h"

#include <zlib.h>

#define MAX_DEPTH 16
#define MAX_VALUES 1000000
#define MAX_DEFLATE_RATIO 1040
#define MOST_LOADED_BYTES (4 << 20) /* a larger compressed array is unpacked to the disk */

enum { TYPE_MATRIX = 14, TYPE_COMPRESSED = 15, TYPE_UTF8 = 16, TYPE_UTF16 = 17, TYPE_UTF32 = 18 };
enum { CLASS_CELL = 1, CLASS_STRUCT = 2, CLASS_CHAR = 4, CLASS_DOUBLE = 6, CLASS_UINT64 = 15 };

typedef struct {
  gboolean swapped;
  guint n_values;
  const char *problem;
  gboolean mapped; /* the present variable lies in a mapped file */
} Parser;

/* Part of a buffer: an element's content, or what is left of it. */
typedef struct {
  GBytes *bytes;
  gsize offset;
  gsize size;
  guint32 type;
} Element;

static const guint8 *
bytes_of (const Element *element)
{
  return (const guint8 *) g_bytes_get_data (element->bytes, NULL) + element->offset;
}

static guint32
word_at (const Parser *parser, const guint8 *bytes)
{
  guint32 word = 0;
  memcpy (&word, bytes, sizeof word);
  return parser->swapped ? GUINT32_SWAP_LE_BE (word) : word;
}

static gboolean
refuse (Parser *parser, const char *problem)
{
  parser->problem = problem;
  return FALSE;
}

static gboolean
take_element (Parser *parser, Element *rest, Element *element)
{
  if (rest->size < 8)
    return refuse (parser, N_ ("it is cut short"));
  const guint32 tag = word_at (parser, bytes_of (rest));
  const gboolean small = tag >> 16 != 0;
  const gsize skip = small ? 4 : 8;
  *element = (Element){ rest->bytes, rest->offset + skip,
                        small ? tag >> 16 : word_at (parser, bytes_of (rest) + 4), tag & 0xffff };
  if (element->size > rest->size - skip)
    return refuse (parser, N_ ("it is cut short: an array promises more than the file holds"));
  const gsize padded = element->type == TYPE_COMPRESSED ? skip + element->size
                                                        : (skip + element->size + 7) / 8 * 8;
  rest->offset += MIN (padded, rest->size);
  rest->size -= MIN (padded, rest->size);
  return TRUE;
}

static gboolean parse_array (Parser *parser, Element rest, EpMatValue *parent, const char *field,
                             guint depth);

static gboolean
parse_struct (Parser *parser, Element rest, EpMatValue *value, guint depth)
{
  Element length, names, element;
  if (!take_element (parser, &rest, &length) || !take_element (parser, &rest, &names))
    return FALSE;
  const gsize name_bytes = length.size == 4 ? word_at (parser, bytes_of (&length)) : 0;
  const gsize n_fields = name_bytes > 0 ? names.size / name_bytes : 0;
  for (gsize i = 0; n_fields > 0 && i < value->n_rows * value->n_columns; i++) {
    EpMatValue *record = ep_mat_new (value, NULL);
    for (gsize f = 0; f < n_fields; f++) {
      g_autofree char *name
          = g_strndup ((const char *) bytes_of (&names) + f * name_bytes, MIN (name_bytes, 64));
      if (!take_element (parser, &rest, &element)
          || !parse_array (parser, element, record, name, depth + 1))
        return FALSE;
    }
  }
  return TRUE;
}

static gboolean
parse_numbers (Parser *parser, Element rest, EpMatValue *value)
{
  Element data;
  if (value->n_rows * value->n_columns == 0)
    return TRUE;
  if (!take_element (parser, &rest, &data))
    return FALSE;
  value->type = data.type == TYPE_UTF8    ? EP_MAT_INT8
                : data.type == TYPE_UTF16 ? EP_MAT_UINT16
                : data.type == TYPE_UTF32 ? EP_MAT_UINT32
                                          : (EpMatType) data.type;
  if (data.type == TYPE_UTF8 && value->n_rows == 1)
    value->n_columns = data.size;
  const gsize size = ep_mat_type_bytes (value->type);
  if (size == 0 || data.size / size < value->n_rows * value->n_columns)
    return refuse (parser, N_ ("an array promises more than the file holds"));
  value->data = g_bytes_new_from_bytes (data.bytes, data.offset, data.size);
  value->swapped = parser->swapped;
  value->mapped = parser->mapped;
  return TRUE;
}

static gboolean
parse_array (Parser *parser, Element rest, EpMatValue *parent, const char *field, guint depth)
{
  Element flags, sizes, name, element;
  if (depth > MAX_DEPTH || ++parser->n_values > MAX_VALUES)
    return refuse (parser, N_ ("it is past the limit of a million arrays, nested 16 deep"));
  EpMatValue *value = ep_mat_new (parent, field);
  if (rest.size == 0 || rest.type != TYPE_MATRIX)
    return TRUE;
  if (!take_element (parser, &rest, &flags) || flags.size < 4)
    return refuse (parser, N_ ("an array has no class"));
  const guint32 class = word_at (parser, bytes_of (&flags)) & 0xff;
  if (class > CLASS_UINT64)
    return TRUE;
  if (!take_element (parser, &rest, &sizes) || !take_element (parser, &rest, &name))
    return FALSE;
  if (field == NULL) {
    g_free (value->name);
    value->name = g_strndup ((const char *) bytes_of (&name), MIN (name.size, 64));
  }
  /* Nothing that Epicard reads has a fourth dimension, so such an array stays empty. */
  for (gsize i = 12; i + 4 <= sizes.size; i += 4)
    if (word_at (parser, bytes_of (&sizes) + i) != 1)
      return TRUE;
  const gsize n_pages = sizes.size >= 12 ? word_at (parser, bytes_of (&sizes) + 8) : 1;
  const gsize n_columns = sizes.size >= 8 ? n_pages * word_at (parser, bytes_of (&sizes) + 4) : 0;
  if (sizes.size < 8 || (n_pages != 1 && (class < CLASS_DOUBLE || n_columns > G_MAXUINT32)))
    return TRUE;
  if (n_pages != 1) {
    value->n_pages = n_pages;
    value = ep_mat_new (value, EP_MAT_PAGES);
  }
  value->n_rows = word_at (parser, bytes_of (&sizes));
  value->n_columns = n_columns;
  value->is_text = class == CLASS_CHAR;
  if (class == CLASS_STRUCT)
    return parse_struct (parser, rest, value, depth);
  if (class == CLASS_CHAR || class >= CLASS_DOUBLE)
    return parse_numbers (parser, rest, value);
  while (class == CLASS_CELL && rest.size > 0)
    if (!take_element (parser, &rest, &element)
        || !parse_array (parser, element, value, "", depth + 1))
      return FALSE;
  return TRUE;
}

static GBytes *
load_compressed (Parser *parser, const Element *packed, uLongf size)
{
  g_autofree guint8 *plain = g_try_malloc (size);
  if (plain != NULL && uncompress (plain, &size, bytes_of (packed), packed->size) == Z_OK)
    return g_bytes_new_take (g_steal_pointer (&plain), size);
  refuse (
      parser,
      plain != NULL
          ? N_ ("a compressed array is damaged")
          : N_ (
              "a compressed array is past the limit of this computer's memory; save it with -v6"));
  return NULL;
}

static gboolean
parse_compressed (Parser *parser, const Element *packed, EpMatValue *root)
{
  guint8 tag[8] = { 0 };
  uLongf size = sizeof tag;
  uncompress (tag, &size, bytes_of (packed), packed->size);
  size = sizeof tag + (uLongf) word_at (parser, tag + 4);
  if (size / MAX_DEFLATE_RATIO > packed->size)
    return refuse (parser, N_ ("an array promises more than the file holds"));
  g_autoptr (GBytes) bytes = size > MOST_LOADED_BYTES
                                 ? ep_inflate_to_disk (bytes_of (packed), packed->size, size)
                                 : NULL;
  parser->mapped = bytes != NULL;
  if (bytes == NULL && (bytes = load_compressed (parser, packed, size)) == NULL)
    return FALSE;
  Element rest = { bytes, 0, g_bytes_get_size (bytes), 0 };
  Element element;
  return take_element (parser, &rest, &element) && parse_array (parser, element, root, NULL, 0);
}

gboolean
ep_mat_read_v5 (const EpFile *file, EpMatValue *root, GError **error)
{
  g_autoptr (GMappedFile) mapped = g_mapped_file_new_from_fd (file->fd, FALSE, NULL);
  if (mapped == NULL || g_mapped_file_get_length (mapped) < EP_MAT_HEADER_BYTES)
    return ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of this computer's memory",
                    file->path);
  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (mapped);
  const char *head = g_mapped_file_get_contents (mapped);
  Parser parser = { .swapped = (head[126] == 'I') != (G_BYTE_ORDER == G_LITTLE_ENDIAN) };
  Element rest = { bytes, EP_MAT_HEADER_BYTES, g_bytes_get_size (bytes) - EP_MAT_HEADER_BYTES, 0 };
  Element element;
  while (rest.size >= 8) {
    const gsize offset = rest.offset;
    parser.mapped = TRUE;
    if (!take_element (&parser, &rest, &element)
        || !(element.type == TYPE_COMPRESSED ? parse_compressed (&parser, &element, root)
                                             : parse_array (&parser, element, root, NULL, 0)))
      return ep_fail (error, EP_ERROR_DAMAGED, "%s: cannot read the MAT variable at byte %zu: %s",
                      file->path, offset, _ (parser.problem));
  }
  return TRUE;
}
