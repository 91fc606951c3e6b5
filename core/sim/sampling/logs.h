/* Sums of positive numbers that are given by their logarithms, since they may lie far below the
 * least double. */
#ifndef DM_CORE_SIM_SAMPLING_LOGS_H
#define DM_CORE_SIM_SAMPLING_LOGS_H

#include <math.h>
#include <stddef.h>

/* Returns ln(exp a + exp b). */
static inline double dm_log_add(double a, double b)
{
    const double high = fmax(a, b), low = fmin(a, b);
    return isinf(low) ? high : high + log1p(exp(low - high));
}

/* Returns ln of the sum of exp logs[i]. */
static inline double dm_log_sum(const double *logs, size_t count)
{
    double sum = -INFINITY;
    for (size_t i = 0; i < count; i++)
        sum = dm_log_add(sum, logs[i]);
    return sum;
}

typedef struct {
    /* The number of some values, and the logarithms of their sum and of the sum of their
     * squares. */
    double count, log_sum, log_squares;
} dm_moments;

static inline dm_moments dm_no_moments(void)
{
    return (dm_moments){.log_sum = -INFINITY, .log_squares = -INFINITY};
}

static inline void dm_moments_add(dm_moments *moments, double log_value)
{
    moments->count++;
    moments->log_sum = dm_log_add(moments->log_sum, log_value);
    moments->log_squares = dm_log_add(moments->log_squares, 2 * log_value);
}

static inline double dm_log_mean(const dm_moments *moments)
{
    return moments->log_sum - log(moments->count);
}

/* The variance of the values, over the square of their mean. */
static inline double dm_relative_variance(const dm_moments *moments)
{
    return fmax(moments->count * exp(moments->log_squares - 2 * moments->log_sum) - 1, 0);
}

#endif
