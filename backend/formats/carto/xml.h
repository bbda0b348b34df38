/* Goes through the elements of an XML text. A document type is refused, so no entity is ever
 * declared, fetched or expanded. */
#pragma once

#include "formats/carto/scan.h"

typedef struct {
  const char *path; /* of the names from the root down to it: "/Study/Maps" */
  gint n_attributes;
  const unsigned char **attributes; /* as libxml2 gives them */
} EpXmlElement;

/* As it stands in the file; empty where there is none. Letter case does not matter. */
EpScan ep_xml_attribute (const EpXmlElement *element, const char *name);
EpText ep_xml_text (const EpXmlElement *element, const char *name);
/* NaN where it is missing, is no number, or is -10000. */
gdouble ep_xml_value (const EpXmlElement *element, const char *name);

typedef struct {
  void (*start) (const EpXmlElement *element, gpointer data);
  /* With the text since the last tag. May be NULL. */
  void (*end) (const char *path, EpScan text, gpointer data);
} EpXmlReader;

/* Stops at the first fault, so all that @reader was told is sound. @name is for messages. */
gboolean ep_xml_read (const char *text, gsize size, const char *name, const EpXmlReader *reader,
                      gpointer data, GError **error);
