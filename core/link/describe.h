/* What a finished link says of itself, to result files and to its user. */
#ifndef DM_CORE_LINK_DESCRIBE_H
#define DM_CORE_LINK_DESCRIBE_H

#include "core/link/frame/link.h"

/* Makes its description: everything that the counts depend on, and the names that label it.
 * `options` are the link's own, with their defaults. */
dm_status dm_link_describe(dm_link *link, const dm_link_options *options, dm_error *error);
/* The first thing in which two descriptions differ, but for labels; NULL if none. */
const char *dm_link_difference(json_object *a, json_object *b);

/* Writes its summary, and warns of what is legal in it but hardly meant. */
void dm_link_review(dm_link *link, const dm_link_options *options);

#endif
