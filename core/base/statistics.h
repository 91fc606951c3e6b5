#ifndef DM_CORE_BASE_STATISTICS_H
#define DM_CORE_BASE_STATISTICS_H

#include "backend/kernels.h"

typedef struct {
    double ber, low, high;
} dm_interval;

/* The BER and its 95% interval, from the spread of errors between frames. */
dm_interval dm_ber_interval(const dm_tally *tally, uint64_t frames, uint64_t bits_per_frame);

/* Of two or more independent trials, none negative and not all 0. */
typedef struct {
    double trials, sum, squares;
    double burst;   /* what one more trial might add */
    double divisor; /* of the sum, in the interval */
} dm_sums;

dm_interval dm_mean_interval(dm_sums sums);

#endif
