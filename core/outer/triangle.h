/* Puts parity checks in an order in which each gives one more bit from the bits before it, as far
 * as that goes (Richardson and Urbanke, 2001). */
#ifndef DM_CORE_OUTER_TRIANGLE_H
#define DM_CORE_OUTER_TRIANGLE_H

#include "core/outer/checks.h"

typedef struct {
    uint32_t check, node; /* the node is the sum of the check's other nodes */
} dm_pivot;

typedef struct {
    /* Each pivot's check holds only its own node, those of earlier pivots, and nodes of no pivot.
     */
    dm_pivot *pivots;
    size_t pivot_count;
    uint32_t *gap; /* the checks that give no pivot */
    size_t gap_count;
    bool *is_pivot; /* [node] */
} dm_triangle;

/* Finds a triangle whose pivots are nodes from `first_node` on. The caller gives it to
 * dm_triangle_free even if this fails. */
dm_status dm_triangle_find(const dm_checks *checks, size_t first_node, dm_triangle *triangle,
                           dm_error *error);
void dm_triangle_free(dm_triangle *triangle);

#endif
