/* The code that a search starts from, so that it has a good answer however soon it is stopped. */
#ifndef DM_CORE_CODE_SEARCH_START_H
#define DM_CORE_CODE_SEARCH_START_H

#include "core/base/util.h"
#include "core/code/search_walk.h"

typedef struct {
    uint16_t entries[DM_MAX_ENTRIES]; /* as indices into the walk's units */
    uint32_t cost;                    /* as the search kernel counts it */
} dm_scored_code;

/* Finds the best of the known codes that fit the walk, and of some random ones. The known codes are
 * always tried, and the random ones only until `deadline`, which is a time of dm_now. */
dm_status dm_starting_code(const dm_walk *walk, double deadline, dm_scored_code *best,
                           dm_error *error);

#endif
