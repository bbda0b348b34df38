/* Marks all points of a map again, from their signals. */
#pragma once

#include "points/point-mark.h"

/* Reference-counted and constant. */
typedef struct {
  EpPointRule rule;
  EpPointRhythm rhythm;
  EpPointMark *marks;  /* for each point of the map */
  GPtrArray *warnings; /* char *: on the points whose signals could not be used */
} EpPointMarking;

/* Reads each beat once, on all processors. Fails only where @progress cancels it. */
EpPointMarking *ep_point_marking_new (const EpPointMap *map, const EpPointRule *rule,
                                      const EpProgress *progress, GError **error);
EpPointMarking *ep_point_marking_ref (const EpPointMarking *self);
void ep_point_marking_unref (EpPointMarking *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (EpPointMarking, ep_point_marking_unref)

/* Where the signals of a point are, with the window of @rule. @source is filled as far as it is
 * known, even on failure. */
gboolean ep_point_describe (const EpPointMap *map, guint index, const EpPointRule *rule,
                            EpPointSource *source, GError **error);

/* All channels and samples of a point's beat. */
EpPointBeat *ep_point_read_whole (const EpPointMap *map, guint index, const EpPointSource *source,
                                  GError **error);
