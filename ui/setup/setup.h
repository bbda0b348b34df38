/* The dialogs that change the set-up: channels, layouts and the rules of marking. */
#pragma once

#include "ui/common/context.h"

void ep_show_channels (EpContext *context);
void ep_show_arrays (EpContext *context);
void ep_show_overview (EpContext *context);

enum { EP_RULE_WINDOW, EP_RULE_METHOD };
/* How beats are found, for EP_RULE_WINDOW; or how they are marked, for EP_RULE_METHOD. */
void ep_show_rules (EpContext *context, gint field);
