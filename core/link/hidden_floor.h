/* Finds the error floor that a flat link would have if its channel were not held still within each
 * matrix. The figure is rough, and only decides whether to warn. */
#ifndef DM_CORE_LINK_HIDDEN_FLOOR_H
#define DM_CORE_LINK_HIDDEN_FLOOR_H

#include "core/link/frame/link.h"

/* Returns a rough figure for the hidden floor, or 0 if the link was given its --fading, or if the
 * held channel has much the same floor. */
double dm_hidden_floor(const dm_link *link);

extern const char dm_hidden_floor_warning[];

#endif
