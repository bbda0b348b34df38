/* MAT 5 is parsed here because matio returns wrong values, and no error, for the files that type an
 * array's name as uint8; and it would load whole what can stay mapped on the disk. */
#include "formats/mat/mat.h"

#include <zlib.h>

#define HEADER_BYTES 128
#define MAX_DEPTH 16
#define MAX_VALUES 1000000
#define MAX_DEFLATE_RATIO 1040

enum { TYPE_MATRIX = 14, TYPE_COMPRESSED = 15, TYPE_UTF8 = 16, TYPE_UTF16 = 17, TYPE_UTF32 = 18 };
enum { CLASS_CELL = 1, CLASS_STRUCT = 2, CLASS_CHAR = 4, CLASS_DOUBLE = 6, CLASS_UINT64 = 15 };

typedef struct {
  gboolean swapped;
  guint n_values;
  const char *problem;
} Parser;

/* Part of a buffer: an element's content, or what is left of it. */
typedef struct {
  GBytes *bytes;
  gsize offset;
  gsize size;
  guint32 type;
} Element;

EpMatValue *
ep_mat_new (EpMatValue *parent, const char *name)
{
  EpMatValue *value = g_new0 (EpMatValue, 1);
  value->name = g_strdup (ep_text_or_empty (name));
  value->children = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_mat_free);
  if (parent != NULL)
    g_ptr_array_add (parent->children, value);
  return value;
}

void
ep_mat_free (EpMatValue *value)
{
  g_free (value->name);
  g_clear_pointer (&value->data, g_bytes_unref);
  g_ptr_array_unref (value->children);
  g_free (value);
}

gsize
ep_mat_type_bytes (guint type)
{
  static const guint8 sizes[] = { 0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8 };
  return type < G_N_ELEMENTS (sizes) ? sizes[type] : 0;
}

gsize
ep_mat_count (const EpMatValue *value)
{
  return value != NULL && value->data != NULL ? value->n_rows * value->n_columns : 0;
}

gdouble
ep_mat_number (const EpMatValue *value, gsize index)
{
  const gsize size = ep_mat_type_bytes (value->type);
  const guint8 *bytes = (const guint8 *) g_bytes_get_data (value->data, NULL) + index * size;
  union {
    guint8 raw[8];
    gint8 i8;
    gint16 i16;
    guint16 u16;
    gint32 i32;
    guint32 u32;
    gfloat f32;
    gdouble f64;
    gint64 i64;
    guint64 u64;
  } number = { { 0 } };
  for (gsize i = 0; i < size; i++)
    number.raw[i] = bytes[value->swapped ? size - 1 - i : i];
  switch (value->type) {
  case EP_MAT_INT8:
    return number.i8;
  case EP_MAT_UINT8:
    return number.raw[0];
  case EP_MAT_INT16:
    return number.i16;
  case EP_MAT_UINT16:
    return number.u16;
  case EP_MAT_INT32:
    return number.i32;
  case EP_MAT_UINT32:
    return number.u32;
  case EP_MAT_SINGLE:
    return (gdouble) number.f32;
  case EP_MAT_INT64:
    return (gdouble) number.i64;
  case EP_MAT_UINT64:
    return (gdouble) number.u64;
  default:
    return number.f64;
  }
}

EpText
ep_mat_text (const EpMatValue *value)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (gsize i = 0; i < MIN (ep_mat_count (value), 4096) && value->is_text; i++) {
    const gdouble code = ep_mat_number (value, i);
    if (value->type == EP_MAT_INT8)
      g_string_append_c (text, (char) code);
    else if (code > 0 && code < 0x110000)
      g_string_append_unichar (text, (gunichar) code);
  }
  return ep_text (g_strstrip (text->str));
}

const EpMatValue *
ep_mat_child (const EpMatValue *parent, const char *names)
{
  g_auto (GStrv) list = g_strsplit (names, "|", -1);
  for (gsize n = 0; parent != NULL && list[n] != NULL; n++)
    for (guint i = 0; i < parent->children->len; i++)
      if (ep_names_match (((EpMatValue *) parent->children->pdata[i])->name, list[n]))
        return parent->children->pdata[i];
  return NULL;
}

const EpMatValue *
ep_mat_holder (const EpMatValue *root, const char *names)
{
  const EpMatValue *found
      = root->children->len > 0 && ep_mat_count (ep_mat_child (root, names)) > 0 ? root : NULL;
  for (guint i = 0; found == NULL && i < root->children->len; i++)
    found = ep_mat_holder (root->children->pdata[i], names);
  return found;
}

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
  /* Nothing that Epicard reads has a third dimension, so such an array stays empty. */
  for (gsize i = 8; i + 4 <= sizes.size; i += 4)
    if (word_at (parser, bytes_of (&sizes) + i) != 1)
      return TRUE;
  if (sizes.size < 8)
    return TRUE;
  value->n_rows = word_at (parser, bytes_of (&sizes));
  value->n_columns = word_at (parser, bytes_of (&sizes) + 4);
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

static gboolean
parse_compressed (Parser *parser, const Element *packed, EpMatValue *root)
{
  guint8 tag[8] = { 0 };
  uLongf size = sizeof tag;
  uncompress (tag, &size, bytes_of (packed), packed->size);
  size = sizeof tag + (uLongf) word_at (parser, tag + 4);
  if (size / MAX_DEFLATE_RATIO > packed->size)
    return refuse (parser, N_ ("an array promises more than the file holds"));
  guint8 *plain = g_try_malloc (size);
  if (plain == NULL)
    return refuse (
        parser,
        N_ ("a compressed array is past the limit of this computer's memory; save it with -v6"));
  g_autoptr (GBytes) bytes = g_bytes_new_take (plain, size);
  if (uncompress (plain, &size, bytes_of (packed), packed->size) != Z_OK)
    return refuse (parser, N_ ("a compressed array is damaged"));
  Element rest = { bytes, 0, size, 0 };
  Element element;
  return take_element (parser, &rest, &element) && parse_array (parser, element, root, NULL, 0);
}

gboolean
ep_mat_recognise (const guint8 *head)
{
  return memcmp (head, "MATLAB ", 7) == 0 || memcmp (head + 124, "\0\1IM", 4) == 0
         || memcmp (head + 124, "\1\0MI", 4) == 0;
}

EpMatValue *
ep_mat_read (const EpFile *file, GError **error)
{
  guint8 head[HEADER_BYTES];
  if (!ep_file_read (file, 0, head, sizeof head, error))
    return NULL;
  g_autoptr (EpMatValue) root = ep_mat_new (NULL, NULL);
  if (head[124] == 2 || head[125] == 2)
    return ep_mat_read_hdf5 (file, root, error) ? g_steal_pointer (&root) : NULL;
  g_autoptr (GMappedFile) mapped = g_mapped_file_new_from_fd (file->fd, FALSE, NULL);
  if (mapped == NULL || g_mapped_file_get_length (mapped) < HEADER_BYTES) {
    ep_fail (error, EP_ERROR_LIMIT, "%s: past the limit of this computer's memory", file->path);
    return NULL;
  }
  g_autoptr (GBytes) bytes = g_mapped_file_get_bytes (mapped);
  Parser parser = { .swapped = (head[126] == 'I') != (G_BYTE_ORDER == G_LITTLE_ENDIAN) };
  Element rest = { bytes, HEADER_BYTES, g_bytes_get_size (bytes) - HEADER_BYTES, 0 };
  Element element;
  while (rest.size >= 8) {
    const gsize offset = rest.offset;
    if (!take_element (&parser, &rest, &element)
        || !(element.type == TYPE_COMPRESSED ? parse_compressed (&parser, &element, root)
                                             : parse_array (&parser, element, root, NULL, 0))) {
      ep_fail (error, EP_ERROR_DAMAGED, "%s: cannot read the MAT variable at byte %zu: %s",
               file->path, offset, _ (parser.problem));
      return NULL;
    }
  }
  return g_steal_pointer (&root);
}
