/* Compiled once for all the widgets. */
#include <adwaita.h>
#include <glib/gi18n.h>
#include <math.h>
