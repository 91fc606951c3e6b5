/* The arguments of the search kernel, which looks for good cyclic codes. */
#ifndef DM_BACKEND_SEARCH_H
#define DM_BACKEND_SEARCH_H

#include "backend/codebook.h"

/* The search looks for the cyclic code of least cost. A code's cost is the greatest, over l != 0,
 * of the sum over k of -log2 |sin(pi u_k l / size)|, in units of 2^-DM_COST_BITS. The search names
 * an entry u_k by its index in `units`, the list of values that an entry may take. */
enum { DM_COST_BITS = 22, DM_MAX_CODE_SIZE = 65536 };

typedef struct {
    /* The job's codes all begin with these entries, and differ in their last two. */
    uint16_t prefix[DM_MAX_ENTRIES - 2];
    /* The last entry but one goes from `first` up to, but not including, `end`. */
    uint16_t first, end;
    uint16_t sorted; /* nonzero if the last entry starts at the one before it, and not at 0 */
} dm_search_job;

typedef struct {
    uint32_t cost; /* the least cost found, or the search's bound if no cost was below that */
    uint16_t last[2];
} dm_search_result;

/* For each of `count` jobs, finds the last two entries that give the least cost below `bound`.
 * Among equal costs, the first in the job's order wins. */
typedef struct DM_NAMED {
    size_t count, entries, size, unit_count;
    size_t span; /* the greatest `end` - `first` of any job */
    uint32_t bound;
    const uint32_t *units; /* in ascending order, and padded with DM_LANES copies of the last */
    const uint32_t *costs; /* [x]: the cost of one sine, for x = u l mod size */
    /* [l - 1][unit]: costs in rows padded like `units`; NULL for large sizes. */
    const uint32_t *dense;
    /* The transpose of `dense`, in rows of dm_search_pitch; only for small sizes. */
    const uint32_t *by_unit;
    const dm_search_job *jobs;
    dm_search_result *results;
} dm_search_args;

enum { DM_SMALL_SEARCH = 1024 };

static inline size_t dm_search_pitch(size_t size)
{
    return (size / 2 + DM_LANES - 1) / DM_LANES * DM_LANES;
}

#endif
