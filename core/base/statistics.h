/* Estimates with 95% confidence intervals. */
#ifndef DM_CORE_BASE_STATISTICS_H
#define DM_CORE_BASE_STATISTICS_H

#include "backend/kernels.h"

typedef struct {
    double ber, low, high;
} dm_interval;

/* The BER and its 95% interval, from the spread of errors between frames. */
dm_interval dm_ber_interval(const dm_tally *tally, uint64_t frames, uint64_t most_errors);

/* The sums of the outcomes of at least two independent trials. No outcome may be negative, and at
 * least one must be positive. */
typedef struct {
    double trials, sum, squares;
    double burst;   /* the most that one more trial might add to the sum */
    double divisor; /* the estimate is `sum` divided by this */
} dm_sums;

/* The estimate that the sums give, and its 95% interval. */
dm_interval dm_mean_interval(dm_sums sums);

#endif
