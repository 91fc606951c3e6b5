/* Describes a link that is set up, for result files and for its user. */
#ifndef DM_CORE_LINK_DESCRIBE_H
#define DM_CORE_LINK_DESCRIBE_H

#include "core/link/frame/link.h"

/* Makes link->description, which holds everything that the counts depend on, and the names that
 * label the link. `options` are the link's own copy, with the defaults filled in. */
dm_status dm_link_describe(dm_link *link, const dm_link_options *options, dm_error *error);
/* Returns the first key at which two descriptions differ, or NULL if they are of the same link.
 * Keys that only label a link, such as a file's name, are not compared. */
const char *dm_link_difference(json_object *a, json_object *b);

/* Writes the link's title and summary, and warns of settings that are valid but unlikely to be
 * meant. */
void dm_link_review(dm_link *link, const dm_link_options *options);

#endif
