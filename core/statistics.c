/* Errors come in bursts, so their sum is skewed and a normal interval covers too little. This is a
 * gamma interval in the manner of Fay and Feuer (1997): the lower end is a quantile of the gamma
 * distribution with the sum's mean and variance, and the upper end is the same after adding one
 * more burst, as bad as any seen. While few frames are in error, worse ones may not have shown
 * yet, so that burst is at least a frame's bits over one more than their number. */
#include "core/statistics.h"

#include <math.h>

/* Wilson and Hilferty's cube; z is the normal quantile. */
static double gamma_quantile(double mean, double variance, double z)
{
    const double c = variance / (9 * mean * mean), root = 1 - c + z * sqrt(c);
    return root > 0 ? mean * root * root * root : 0;
}

dm_interval dm_ber_interval(const dm_tally *tally, uint64_t frames, uint64_t bits_per_frame)
{
    const double z = 1.959963984540054;
    const double n = (double)frames, bits = n * (double)bits_per_frame,
                 sum = (double)tally->bit_errors;
    if (frames < 2)
        return (dm_interval){0, 0, 1};
    /* With no errors: the exact bound on the frame error rate, which the BER cannot exceed. */
    if (!tally->bit_errors)
        return (dm_interval){0, 0, -expm1(log(0.025) / n)};
    const double variance = fmax((double)tally->squared_errors - sum * sum / n, 0) * n / (n - 1);
    const double burst = fmax((double)tally->most_errors,
                              (double)bits_per_frame / (1 + (double)tally->frame_errors));
    return (dm_interval){sum / bits, gamma_quantile(sum, variance, -z) / bits,
                         fmin(gamma_quantile(sum + burst, variance + burst * burst, z) / bits, 1)};
}
