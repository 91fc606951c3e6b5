/* Subcarrier orders for DSFM. */
#ifndef DM_CORE_LINK_ORDER_ORDER_H
#define DM_CORE_LINK_ORDER_ORDER_H

#include "core/base/util.h"

typedef struct {
    size_t subcarriers, groups, lanes, gamma;
    int32_t *at;         /* [groups][lanes] */
    double *distance;    /* [lag]: d, the mean of |H(n + lag) - H(n)|^2 */
    double *correlation; /* [lag]: |E H(n + lag) H(n)*|^2 */
    double least;        /* Delta_0 */

    /* Of the finished order. */
    double *step_mismatch; /* [groups] */
    uint8_t *smooth;       /* [groups]: whether the step into it is at Delta_0 */
    size_t smooth_steps;
    double mismatch, lane_correlation;
} dm_order;

/* Mismatches that differ by less are the same one, rounded differently. */
#define DM_SAME_MISMATCH 1e-9

/* Each of these fills in `at`. */
dm_status dm_order_greedy(dm_order *order, uint64_t seed, dm_error *error);
dm_status dm_order_smooth(dm_order *order, dm_error *error);
/* From the JSON of `design order`, or a table with a row per group. */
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
