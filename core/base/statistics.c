/* The confidence interval of a BER.
 *
 * Errors come in bursts, so their sum is skewed, and a normal interval would cover too little. This
 * is a gamma interval in the manner of Fay and Feuer (1997). The lower end is a quantile of the
 * gamma distribution with the sum's mean and variance. The upper end is such a quantile after
 * adding one more burst, as bad as the worst that was seen. While few frames are in error, worse
 * frames may not have shown yet, so that added burst is at least a frame's bits divided by one more
 * than the number of frames in error. */
#include "core/base/statistics.h"

#include <math.h>

/* A quantile of the gamma distribution, by Wilson and Hilferty's approximation. `z` is the same
 * quantile of the standard normal distribution. */
static double gamma_quantile(double mean, double variance, double z)
{
    const double c = variance / (9 * mean * mean), root = 1 - c + z * sqrt(c);
    return root > 0 ? mean * root * root * root : 0;
}

dm_interval dm_mean_interval(dm_sums sums)
{
    const double z = 1.959963984540054, n = sums.trials, sum = sums.sum, burst = sums.burst;
    const double variance = fmax(sums.squares - sum * sum / n, 0) * n / (n - 1);
    return (dm_interval){.ber = sum / sums.divisor,
                         .low = gamma_quantile(sum, variance, -z) / sums.divisor,
                         .high = gamma_quantile(sum + burst, variance + burst * burst, z) /
                                 sums.divisor};
}

dm_interval dm_ber_interval(const dm_tally *tally, uint64_t frames, uint64_t most_errors)
{
    const double n = (double)frames;
    if (frames < 2)
        return (dm_interval){.high = 1};
    /* With no errors, the upper end is the exact bound on the frame error rate, which the BER
     * cannot exceed. */
    if (!tally->bit_errors)
        return (dm_interval){.high = -expm1(log(0.025) / n)};
    const double burst =
        fmax((double)tally->most_errors, (double)most_errors / (1 + (double)tally->frame_errors));
    dm_interval interval = dm_mean_interval((dm_sums){.trials = n,
                                                      .sum = (double)tally->bit_errors,
                                                      .squares = (double)tally->squared_errors,
                                                      .burst = burst,
                                                      .divisor = n * (double)most_errors});
    interval.high = fmin(interval.high, 1);
    return interval;
}
