/* Everything that a key, a menu or a button can ask for: one table gives the actions of the group
 * "view", their keys, the menus and the list of shortcuts. */
#pragma once

#include "ui/common/context.h"

typedef enum {
  EP_MENU_NONE,
  EP_MENU_MAIN,
  EP_MENU_VIEW, /* these four are within the main one */
  EP_MENU_SETUP,
  EP_MENU_TOOLS,
  EP_MENU_HELP,
  EP_MENU_MARK,
} EpMenu;

typedef enum {
  EP_NEEDS_NOTHING,
  EP_NEEDS_WORKSPACE,
  EP_NEEDS_SOURCE, /* one that runs */
  EP_NEEDS_LIVE,   /* one that runs, if only behind a file */
  EP_NEEDS_IMPORT, /* a file of another program */
  EP_NEEDS_SURFACE,
  EP_NEEDS_BEAT,
  EP_NEEDS_MAP,
  EP_NEEDS_POINTS, /* taken with the probe */
  EP_NEEDS_UNDO,
  EP_NEEDS_REDO,
} EpNeeds;

/* A row without a name starts a section, which the list of shortcuts heads with its title. A row
 * with neither `run` nor `step` raises "win.NAME", for what needs the window's own widgets. */
typedef struct {
  const char *name;
  const char *title;
  const char *keys; /* accelerators, with spaces between; may be NULL */
  EpMenu menu;
  EpNeeds needs;
  void (*run) (EpContext *context);
  void (*step) (EpContext *context, gint amount); /* called instead, where `run` is NULL */
  gint amount;
  gboolean (*is_on) (const EpContext *context); /* for one that toggles; otherwise NULL */
} EpAction;

/* It ends with a row that has no title. */
extern const EpAction ep_actions[];

void ep_actions_install (EpContext *context);

GMenuModel *ep_actions_menu_new (EpMenu menu);
void ep_show_shortcuts (EpContext *context);
