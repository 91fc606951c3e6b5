/* The exhaustive search's tree of prefixes, cut into jobs for the kernel.
 *
 * A code keeps its diversity product when its entries are reordered, negated, or all multiplied by
 * a unit. So only sorted codes of units up to half the size are visited, with u1 = 1, and of those
 * only the ones in which no two entries have a smaller ratio than u2 / u1. */
#ifndef DM_CORE_CODE_SEARCH_WALK_H
#define DM_CORE_CODE_SEARCH_WALK_H

#include "backend/kernels.h"

enum { DM_TABLED_UNITS = 256 };

typedef struct {
    size_t size, entries, unit_count;
    uint32_t units[DM_MAX_CODE_SIZE / 2];
    uint32_t inverses[DM_MAX_CODE_SIZE / 2];
    /* These two are kept only if there are few enough units. */
    int16_t ratios[DM_TABLED_UNITS][DM_TABLED_UNITS];     /* of two units, the lesser way round */
    int16_t least_ratio[DM_MAX_ENTRIES][DM_TABLED_UNITS]; /* [depth][unit]: to the entries above */
    dm_search_job next;
    bool done;
} dm_walk;

/* `entries` is 2 or more. */
void dm_walk_start(dm_walk *walk, size_t size, size_t entries);
/* The next job, of at most `span` values of the last entry but one; false at the end. */
bool dm_walk_next(dm_walk *walk, size_t span, dm_search_job *job);
/* The share of all sorted codes that lie behind it. */
double dm_walk_covered(const dm_walk *walk);

#endif
