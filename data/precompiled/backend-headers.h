/* Compiled once for the whole backend: reading these takes longer than compiling most files. */
#include <gio/gio.h>
#include <glib/gi18n.h>
#include <math.h>
