/* The names that an output gives. Staff type them, so any could name a patient: to @anonymize, only
 * those are kept that Epicard knows to be safe. */
#pragma once

#include "points/point-study.h"

EpText ep_label_point_map (const EpPointMap *map, gboolean anonymize);
EpText ep_label_point (const EpPointMap *map, guint index, gboolean anonymize);
EpText ep_label_point_tags (const EpPoint *point, gboolean anonymize);
EpText ep_label_point_channel (EpText name, gboolean anonymize);
EpText ep_label_region (EpText name, guint index, gboolean anonymize);
