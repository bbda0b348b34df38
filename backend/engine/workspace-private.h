/* What workspace.c needs of workspace-edits.c. */
#pragma once

#include "engine/workspace.h"

/* An empty stack for undoing or redoing. */
GArray *ep_workspace_new_changes (void);

/* Makes `events` again from the lists that it joins. */
void ep_workspace_merge_events (EpWorkspace *self);

/* Takes @edits, and tells the workers of them. */
EpWorkspaceChanges ep_workspace_put_in_force (EpWorkspace *self, EpEdits *edits);
