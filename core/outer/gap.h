/* Solves the few checks that a triangle leaves over, which are called its gap.
 *
 * Once every pivot has been put in terms of the other nodes, the gap's checks are a small, dense
 * system in those nodes. Some of them are solved for, and are called the gap's nodes. They are as
 * many as the system's rank, which is below its size if checks are redundant. All the remaining
 * nodes are free, and carry the message. */
#ifndef DM_CORE_OUTER_GAP_H
#define DM_CORE_OUTER_GAP_H

#include "core/outer/triangle.h"

enum { DM_MOST_GAP = 4096 };

typedef struct {
    size_t rank;
    uint32_t *nodes;  /* [rank]: the gap's nodes, which are the last nodes that can serve */
    uint32_t *checks; /* [rank]: checks of the gap, from which its other checks follow */
    /* [rank][words]: bit j of row i says that node j is to be flipped if check i fails. */
    uint64_t *remedies;
    size_t words;
} dm_gap;

/* The caller gives *gap to dm_gap_free even if this fails. */
dm_status dm_gap_solve(const dm_checks *checks, const dm_triangle *triangle, dm_gap *gap,
                       dm_error *error);
void dm_gap_free(dm_gap *gap);

static inline bool dm_bit_is_set(const uint64_t *bits, size_t place)
{
    return bits[place / 64] >> place % 64 & 1;
}

#endif
