#include "formats/carto/xml.h"

#include <libxml/parser.h>
#include <libxml/parserInternals.h>

/* libxml2 gives an attribute as its name, prefix, namespace, value and the end of that. */
enum { NAME, VALUE = 3, VALUE_END, N_PARTS };

typedef struct {
  const EpXmlReader *reader;
  gpointer data;
  xmlParserCtxt *parser;
  GString *path;
  GString *text;
  char *problem;
  gint line;
} Reading;

EpScan
ep_xml_attribute (const EpXmlElement *element, const char *name)
{
  for (gint i = 0; i < element->n_attributes; i++) {
    const char *const *parts = (const char *const *) element->attributes + N_PARTS * i;
    if (g_ascii_strcasecmp (parts[NAME], name) == 0)
      return (EpScan){ parts[VALUE], parts[VALUE_END] };
  }
  return (EpScan){ name, name };
}

EpText
ep_xml_text (const EpXmlElement *element, const char *name)
{
  const EpScan value = ep_xml_attribute (element, name);
  g_autoptr (GString) text = g_string_new_len (value.at, value.end - value.at);
  /* While it expands no entities, libxml2 leaves an ampersand in this form. */
  g_string_replace (text, "&#38;", "&", 0);
  return ep_text (text->str);
}

gdouble
ep_xml_value (const EpXmlElement *element, const char *name)
{
  EpScan value = ep_xml_attribute (element, name);
  return ep_scan_value (&value);
}

static void
on_start (void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
          int n_namespaces, const xmlChar **namespaces, int n_attributes, int n_defaulted,
          const xmlChar **attributes)
{
  const Reading *self = data;
  g_string_append (g_string_append_c (self->path, '/'), (const char *) name);
  g_string_truncate (self->text, 0);
  self->reader->start (&(EpXmlElement){ self->path->str, n_attributes, attributes }, self->data);
}

static void
on_end (void *data, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
  const Reading *self = data;
  if (self->reader->end != NULL)
    self->reader->end (self->path->str, ep_scan_text (self->text->str, self->text->len),
                       self->data);
  g_string_truncate (self->text, 0);
  g_string_truncate (self->path,
                     self->path->len - MIN (strlen ((const char *) name) + 1, self->path->len));
}

static void
on_text (void *data, const xmlChar *text, int length)
{
  g_string_append_len (((const Reading *) data)->text, (const char *) text, length);
}

static void
on_document_type (void *data, const xmlChar *name, const xmlChar *external, const xmlChar *system)
{
  Reading *self = data;
  if (self->problem == NULL) {
    self->problem = g_strdup (_ ("it has a document type, which Epicard does not read"));
    self->line = self->parser->input->line;
  }
  xmlStopParser (self->parser);
}

/* Later versions of libxml2 make @fault const. */
static void
on_fault (void *data, const xmlError *fault)
{
  Reading *self = data;
  if (fault->level == XML_ERR_FATAL && self->problem == NULL) {
    self->problem = g_strstrip (g_utf8_make_valid (ep_text_or_empty (fault->message), -1));
    self->line = fault->line;
  }
}

/* The files state no encoding, and one that was saved by an editor may no longer be UTF-8. */
static char *
recode (const char *text, gsize *size)
{
  const gboolean wide
      = *size >= 2 && (memcmp (text, "\xFF\xFE", 2) == 0 || memcmp (text, "\xFE\xFF", 2) == 0);
  const char *invalid = NULL;
  if (!wide
      && (g_utf8_validate_len (text, *size, &invalid) || *invalid == '\0'
          || text + *size - invalid < 4))
    return NULL;
  gsize n_written = 0;
  char *utf8 = g_convert (text, (gssize) *size, "UTF-8", wide ? "UTF-16" : "CP1252", NULL,
                          &n_written, NULL);
  *size = utf8 != NULL ? n_written : *size;
  return utf8;
}

gboolean
ep_xml_read (const char *text, gsize size, const char *name, const EpXmlReader *reader,
             gpointer data, GError **error)
{
  static gsize ready;
  if (g_once_init_enter (&ready)) {
    xmlInitParser ();
    g_once_init_leave (&ready, 1);
  }
  g_autofree char *utf8 = recode (text, &size);
  const EpScan whole = ep_scan_text (utf8 != NULL ? utf8 : text, size);
  xmlParserCtxt *parser = size <= G_MAXINT && whole.at < whole.end
                              ? xmlCreateMemoryParserCtxt (whole.at, (int) (whole.end - whole.at))
                              : NULL;
  if (parser == NULL)
    return ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" is empty", name);
  g_autoptr (GString) path = g_string_new (NULL);
  g_autoptr (GString) inner = g_string_new (NULL);
  Reading self = { reader, data, parser, path, inner };
  xmlCtxtUseOptions (parser, XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
  *parser->sax = (xmlSAXHandler){ .initialized = XML_SAX2_MAGIC,
                                  .internalSubset = on_document_type,
                                  .startElementNs = on_start,
                                  .endElementNs = on_end,
                                  .characters = on_text,
                                  .serror = (xmlStructuredErrorFunc) on_fault };
  parser->userData = &self;
  xmlParseDocument (parser);
  xmlFreeParserCtxt (parser);
  g_autofree char *problem = self.problem;
  return problem == NULL
         || ep_fail (error, EP_ERROR_DAMAGED, "\"%s\" is damaged at line %d: %s", name, self.line,
                     g_strdelimit (problem, "\n", ' '));
}
