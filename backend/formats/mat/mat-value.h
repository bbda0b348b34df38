/* The variables of a MAT file, as a tree. */
#pragma once

#include "core/base.h"

/* The storage types of MAT 5. */
typedef enum {
  EP_MAT_INT8 = 1,
  EP_MAT_UINT8 = 2,
  EP_MAT_INT16 = 3,
  EP_MAT_UINT16 = 4,
  EP_MAT_INT32 = 5,
  EP_MAT_UINT32 = 6,
  EP_MAT_SINGLE = 7,
  EP_MAT_DOUBLE = 9,
  EP_MAT_INT64 = 12,
  EP_MAT_UINT64 = 13,
} EpMatType;

/* An array of numbers or text, or else a container: the file, a cell array, a struct array (whose
 * children are its elements) or one such element (whose children are its fields). */
typedef struct {
  char *name;
  gsize n_rows;
  gsize n_columns;
  gsize n_pages; /* of an array with three dimensions; otherwise 0 */
  GBytes *data;  /* column after column; NULL for a container */
  EpMatType type;
  gboolean swapped;
  gboolean is_text;
  GPtrArray *children;
  gboolean mapped; /* `data` is a file, mapped into memory */
} EpMatValue;

/* An array of numbers with three dimensions is empty itself, so that nothing takes it for a matrix.
 * Its child of this name has its pages side by side. */
#define EP_MAT_PAGES "(pages)"

/* Adds an empty child to @parent, which may be NULL. */
EpMatValue *ep_mat_new (EpMatValue *parent, const char *name);
void ep_mat_free (EpMatValue *value);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpMatValue, ep_mat_free)

/* The bytes of one number; 0 where @type is none of the above. */
gsize ep_mat_type_bytes (guint type);

/* How many numbers @value holds; 0 where it is NULL or a container. */
gsize ep_mat_count (const EpMatValue *value);
gdouble ep_mat_number (const EpMatValue *value, gsize index);

/* Gives the pages of @size bytes of a mapped file back to the system. They stay readable. */
void ep_mat_release_pages (const guint8 *start, gsize size);

/* Adds @n_numbers to the count in *@n_read, and from time to time gives the pages of a mapped
 * @value back to the system, so that reading a long file takes no more memory than a short one. */
void ep_mat_note_read (const EpMatValue *value, gsize n_numbers, gsize *n_read);

/* "" unless @value is text. */
EpText ep_mat_text (const EpMatValue *value);
/* The same for one @row, from 0, of a list of texts. */
EpText ep_mat_text_row (const EpMatValue *value, gdouble row);

/* The child of @parent called one of @names ("pts|node"), or NULL. */
const EpMatValue *ep_mat_child (const EpMatValue *parent, const char *names);

/* The first container, at any depth, with such a child. */
const EpMatValue *ep_mat_holder (const EpMatValue *root, const char *names);
