/* The walk goes through the exhaustive search's tree of prefixes, and cuts it into jobs for the
 * search kernel.
 *
 * A code keeps its diversity product when its entries are reordered, negated, or all multiplied by
 * a unit, which is a number coprime to the code's size. So the walk visits only sorted codes of
 * units up to half the size, with u1 = 1. Of those it visits only the codes in which no two entries
 * have a smaller ratio than u2 / u1. */
#ifndef DM_CORE_CODE_SEARCH_WALK_H
#define DM_CORE_CODE_SEARCH_WALK_H

#include "backend/kernels.h"

enum { DM_TABLED_UNITS = 256 };

typedef struct {
    size_t size, entries, unit_count;
    uint32_t units[DM_MAX_CODE_SIZE / 2];
    uint32_t inverses[DM_MAX_CODE_SIZE / 2];
    /* The two tables of ratios are filled only if there are at most DM_TABLED_UNITS units. */
    /* [a][b]: the lesser of the two ratios of units a and b, modulo the size. */
    int16_t ratios[DM_TABLED_UNITS][DM_TABLED_UNITS];
    /* [depth][unit]: the least ratio of a unit to the prefix's entries before `depth`. */
    int16_t least_ratio[DM_MAX_ENTRIES][DM_TABLED_UNITS];
    dm_search_job next;
    bool done;
} dm_walk;

/* Starts a walk over codes of `size` words and `entries` entries. `entries` is at least 2. */
void dm_walk_start(dm_walk *walk, size_t size, size_t entries);
/* Writes the next job, which covers at most `span` values of the last entry but one. Returns false
 * once the walk has ended. */
bool dm_walk_next(dm_walk *walk, size_t span, dm_search_job *job);
/* The share of all sorted codes that the walk has passed, from 0 to 1. */
double dm_walk_covered(const dm_walk *walk);

#endif
