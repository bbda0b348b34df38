/* Reads rig profiles: sections of CSV, each under a [title] and a header row. */
#include "formats/setup/profile.h"

#include "formats/setup/layout.h"
#include "formats/setup/profile-leads.h"

#include <gio/gio.h>
#include <sys/mman.h>

GResource *ep_profiles_get_resource (void);

static const EpProfileInfo builtins[] = {
  { "belt", N_ ("Belt of 24 electrodes, on 32 channels"), 32 },
  { "plaque", N_ ("Plaque of 312 bipoles, on 320 channels"), 320 },
  { "catheter", N_ ("Catheter study with 12 leads"), 20 },
  { "needle-sock-torso", N_ ("Needles, sock and torso tank, behind the cardiac adapter"), 530 },
};

GArray *
ep_profiles_list (void)
{
  GArray *profiles = g_array_new (FALSE, FALSE, sizeof (EpProfileInfo));
  for (gsize i = 0; i < G_N_ELEMENTS (builtins); i++) {
    const EpProfileInfo info
        = { ep_text (builtins[i].name), ep_text (_ (builtins[i].title)), builtins[i].n_channels };
    g_array_append_val (profiles, info);
  }
  return profiles;
}

static gboolean
take_term (EpProfileReader *self, GError **error)
{
  gdouble weight = 0;
  const gint lead
      = ep_profile_lead (self, ep_profile_cell (self, 0), self->setup->leads->len, error);
  const gint channel = lead >= 0 ? ep_profile_lead (self, ep_profile_cell (self, 1),
                                                    self->setup->n_channels, error)
                                 : -1;
  if (channel < 0 || !ep_text_column_number (self->text, &self->columns[2], &weight, error))
    return FALSE;
  ep_setup_add_term (self->setup, (guint) lead, (guint) channel, weight);
  return (guint) lead >= self->setup->n_channels
         || ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "only a derived lead has terms");
}

static gboolean
take_lane (EpProfileReader *self, GError **error)
{
  const gint lead
      = ep_profile_lead (self, ep_profile_cell (self, 1), self->setup->leads->len, error);
  if (lead >= 0)
    ep_setup_add_lane (self->setup, ep_profile_cell (self, 0), (guint) lead);
  return lead >= 0;
}

static EpLayout *
find_layout (const EpProfileReader *self, const char *name)
{
  for (guint i = 0; i < self->layouts->len; i++)
    if (ep_names_match (((EpLayout *) self->layouts->pdata[i])->name, name))
      return self->layouts->pdata[i];
  return NULL;
}

static gboolean
take_node (EpProfileReader *self, GError **error)
{
  gdouble at_mm[3];
  for (guint i = 0; i < 3; i++)
    if (!ep_text_column_number (self->text, &self->columns[2 + i], &at_mm[i], error))
      return FALSE;
  if (find_layout (self, ep_profile_cell (self, 0)) == NULL)
    g_ptr_array_add (self->layouts, ep_layout_new (ep_profile_cell (self, 0), EP_SHAPE_FLAT));
  EpLayout *layout = find_layout (self, ep_profile_cell (self, 0));
  ep_layout_add (layout, ep_profile_cell (self, 1), at_mm[0], at_mm[1],
                 isnan (at_mm[2]) ? 0 : at_mm[2]);
  if (fabs (at_mm[2]) > 0)
    layout->shape = EP_SHAPE_SURFACE;
  return layout->nodes->len <= EP_MAX_NODES
         || ep_text_fail (self->text, error, EP_ERROR_LIMIT, "more than the limit of %d nodes",
                          EP_MAX_NODES);
}

static gboolean
take_face (EpProfileReader *self, GError **error)
{
  EpLayout *layout = find_layout (self, ep_profile_cell (self, 0));
  EpFace face;
  for (guint i = 0; i < 3; i++) {
    guint64 node = 0;
    if (layout == NULL
        || !g_ascii_string_to_unsigned (ep_profile_cell (self, 1 + i), 10, 1, layout->nodes->len,
                                        &node, NULL))
      return ep_text_fail (self->text, error, EP_ERROR_DAMAGED,
                           "the face names a layout or a node that [nodes] has not listed");
    face.nodes[i] = (guint) node - 1;
  }
  g_array_append_val (layout->faces, face);
  return TRUE;
}

/* The layout is one under [nodes], a file beside the profile, or a built-in one. */
static gboolean
take_array (EpProfileReader *self, GError **error)
{
  const char *name = ep_profile_cell (self, 1);
  g_autofree char *folder = g_path_get_dirname (ep_text_path (self->text));
  g_autofree char *beside = g_build_filename (folder, name, NULL);
  const gboolean is_file = strchr (ep_text_path (self->text), '/') != NULL
                           && g_file_test (beside, G_FILE_TEST_IS_REGULAR);
  const EpLayout *listed = find_layout (self, name);
  g_autoptr (EpLayout) layout
      = listed != NULL ? ep_layout_ref (listed) : ep_layout_open (is_file ? beside : name, error);
  if (layout == NULL || !ep_setup_add_array (self->setup, ep_profile_cell (self, 0), layout, error))
    return ep_text_locate (self->text, error);
  gint shape = (gint) layout->shape;
  if (!ep_profile_choice (self, 2, ep_profile_shapes, &shape, error))
    return FALSE;
  layout->shape = (EpShape) shape;
  return TRUE;
}

static gboolean
take_rule (EpProfileReader *self, GError **error)
{
  static const char *const no_lead[] = { "auto", "all", "by-hand", NULL };
  const EpField *field = ep_rules_fields;
  while (field->key != NULL && !ep_names_match (field->key, ep_profile_cell (self, 0)))
    field++;
  if (field->key == NULL)
    return ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "there is no setting \"%.40s\"",
                         ep_profile_cell (self, 0));
  gpointer member = G_STRUCT_MEMBER_P (&self->setup->rules, field->offset);
  const char *value = ep_profile_cell (self, 1);
  if (value[0] == '\0')
    return TRUE;
  if (field->type == EP_FIELD_ENUM)
    return ep_profile_choice (self, 1, field->names, member, error);
  if (field->type == EP_FIELD_DOUBLE)
    return ep_text_column_number (self->text, &self->columns[1], member, error);
  const gint word = ep_name_index (no_lead, value);
  if (field->type == EP_FIELD_INT)
    *(gint *) member = word >= 0 ? EP_REFERENCE_AUTO - word
                                 : ep_profile_lead (self, value, self->setup->leads->len, error);
  return field->type != EP_FIELD_INT || word >= 0 || *(gint *) member >= 0;
}

/* Before a column's names, `*` marks it as required and `=` as a length. */
typedef struct {
  const char *title;
  const char *columns;
  gboolean (*take) (EpProfileReader *self, GError **error);
} Section;

static const Section sections[] = {
  { "[channels]", EP_PROFILE_CHANNEL_COLUMNS, ep_profile_take_channels },
  { "[derived]", EP_PROFILE_DERIVED_COLUMNS, ep_profile_take_derived },
  { "[terms]", "*lead,*channel,*weight", take_term },
  { "[nodes]", "*layout,*channel,*=x,*=y,=z", take_node },
  { "[faces]", "*layout,*a,*b,*c", take_face },
  { "[arrays]", "*array,*layout,shape", take_array },
  { "[laplacians]", EP_PROFILE_LAPLACIAN_COLUMNS, ep_profile_take_laplacian },
  { "[pages]", "*page,*lead", take_lane },
  { "[rules]", "*setting,*value", take_rule },
};

/* Reads the header row of @section, and returns its width or 0. */
static guint
begin_section (EpProfileReader *self, const Section *section, GError **error)
{
  g_auto (GStrv) names = g_strsplit (section->columns, ",", -1);
  const guint n_columns = g_strv_length (names);
  for (guint i = 0; i < n_columns; i++)
    self->columns[i] = (EpTextColumn){ ep_text (names[i] + strspn (names[i], "*=")),
                                       names[i][0] == '*', strchr (names[i], '=') != NULL, -1, 1 };
  return ep_text_find_columns (self->text, self->columns, n_columns, error)
             ? ep_text_n_filled (self->text)
             : 0;
}

/* The row's first word: a spreadsheet may have moved a title to any column, or put remarks by it.
 */
static const char *
first_filled (const EpTextReader *text)
{
  guint column = 0;
  while (column < ep_text_n_filled (text) && ep_text_cell (text, column)[0] == '\0')
    column++;
  return ep_text_cell (text, column);
}

static const Section *
find_section (const char *title)
{
  for (gsize i = 0; title[0] == '[' && i < G_N_ELEMENTS (sections); i++)
    if (ep_names_match (sections[i].title, title))
      return &sections[i];
  return NULL;
}

static gboolean
read_sections (EpProfileReader *self, GError **error)
{
  const Section *section = &sections[0];
  guint width = begin_section (self, section, error);
  while (width > 0 && ep_text_next_row (self->text)) {
    const char *title = first_filled (self->text);
    if (find_section (title) != NULL) {
      section = find_section (title);
      width = begin_section (self, section, error);
    } else if (title[0] == '[' && ep_text_n_filled (self->text) == 1) {
      return ep_text_fail (self->text, error, EP_ERROR_DAMAGED, "there is no section %.40s", title);
    } else if (!ep_text_check_width (self->text, width, error) || !section->take (self, error)) {
      return FALSE;
    }
  }
  return width > 0 && ep_text_check (self->text, error);
}

static gboolean
resolve_links (EpProfileReader *self, GError **error)
{
  for (guint i = 0; i < self->links->len; i++) {
    const EpLeadLink *link = &g_array_index (self->links, EpLeadLink, i);
    EpLead *lead = ep_setup_lead (self->setup, link->lead);
    ep_text_seek (self->text, link->place);
    lead->partner = ep_profile_lead (self, link->name, self->setup->n_channels, error);
    if (lead->partner < 0)
      return FALSE;
  }
  return TRUE;
}

static EpTextReader *
open_profile (const char *name, GError **error)
{
  if (g_file_test (name, G_FILE_TEST_IS_REGULAR) || strpbrk (name, "/.") != NULL)
    return ep_text_open (name, error);
  g_autofree char *path = g_strdup_printf ("/profiles/%s.csv", name);
  g_autoptr (GBytes) bytes = g_resource_lookup_data (ep_profiles_get_resource (), path, 0, NULL);
  if (bytes == NULL) {
    g_autoptr (GString) all = g_string_new (NULL);
    for (gsize i = 0; i < G_N_ELEMENTS (builtins); i++)
      g_string_append_printf (all, i > 0 ? ", %s" : "%s", builtins[i].name);
    ep_fail (error, EP_ERROR_NOT_FOUND, "%s: no such profile file; the built-in profiles are %s",
             name, all->str);
    return NULL;
  }
  g_autoptr (EpFile) file = ep_file_adopt (memfd_create ("profile", MFD_CLOEXEC), name);
  file->size = (gint64) g_bytes_get_size (bytes);
  return ep_file_write (file, 0, g_bytes_get_data (bytes, NULL), (gsize) file->size, error)
             ? ep_text_open_file (file, error)
             : NULL;
}

EpSetup *
ep_profile_load (const char *name_or_path, const EpStream *stream, GError **error)
{
  g_autoptr (EpTextReader) text = open_profile (name_or_path, error);
  g_autoptr (EpSetup) setup = ep_setup_new (stream);
  g_autoptr (GArray) links = g_array_new (FALSE, FALSE, sizeof (EpLeadLink));
  g_autoptr (GPtrArray) layouts = g_ptr_array_new_with_free_func ((GDestroyNotify) ep_layout_unref);
  g_autofree char *name = g_path_get_basename (name_or_path);
  EpProfileReader reader = { stream, setup, text, .links = links, .layouts = layouts };
  if (text == NULL || !read_sections (&reader, error) || !resolve_links (&reader, error))
    return NULL;
  ep_rules_mend (&setup->rules, setup->leads->len);
  setup->profile = ep_text (name);
  return g_steal_pointer (&setup);
}

EpSetup *
ep_setup_make (const EpStream *stream, const EpSetup *own, const char *profile, const char *layout,
               GError **error)
{
  if (stream->n_channels == 0 && (profile != NULL || layout != NULL)) {
    ep_fail (error, EP_ERROR_MISMATCH, "a recording with no signals takes no layout or profile");
    return NULL;
  }
  g_autoptr (EpSetup) setup
      = profile != NULL ? ep_profile_load (profile, stream, error) : ep_setup_copy (own);
  if (setup == NULL)
    return NULL;
  if (layout != NULL) {
    g_array_set_size (setup->arrays, 0);
    if (!ep_setup_add_layout (setup, NULL, layout, error))
      return NULL;
  }
  return g_steal_pointer (&setup);
}
