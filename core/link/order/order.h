/* A subcarrier order says which subcarriers each DSFM word is sent on. A word takes one group of
 * subcarriers, and each entry of the code has one lane of that group. Each transmit antenna has
 * `gamma` lanes. */
#ifndef DM_CORE_LINK_ORDER_ORDER_H
#define DM_CORE_LINK_ORDER_ORDER_H

#include "core/base/util.h"

typedef struct {
    size_t subcarriers, groups, lanes, gamma;
    int32_t *at;         /* [groups][lanes]: the subcarrier of each lane of each group */
    double *distance;    /* [lag]: d, the mean of |H(n + lag) - H(n)|^2 */
    double *correlation; /* [lag]: |E H(n + lag) H(n)*|^2 */
    double least;        /* Delta_0: the least distance at any lag but 0 */

    /* The measures of the finished order. A mismatch is a mean of distances. */
    double *step_mismatch; /* [groups]: the mismatch of the step into each group */
    uint8_t *smooth;       /* [groups]: whether the step into the group is at Delta_0 */
    size_t smooth_steps;
    double mismatch, lane_correlation;
} dm_order;

/* Two mismatches that differ by less than this count as equal, because only rounding parts them. */
#define DM_SAME_MISMATCH 1e-9

/* dm_order_greedy and dm_order_smooth each fill in order->at with their own order. */
dm_status dm_order_greedy(dm_order *order, uint64_t seed, dm_error *error);
dm_status dm_order_smooth(dm_order *order, dm_error *error);
/* Fills in order->at from the JSON of `design order`, or from a table with one row for each
 * group. */
dm_status dm_order_parse(dm_order *order, const char *name, const char *text, dm_error *error);

static inline double dm_order_distance(const dm_order *order, int32_t a, int32_t b)
{
    return order->distance[a > b ? a - b : b - a];
}

static inline double dm_order_correlation(const dm_order *order, int32_t a, int32_t b)
{
    return order->correlation[a > b ? a - b : b - a];
}

#endif
