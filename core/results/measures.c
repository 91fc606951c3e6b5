#include "core/results/measures.h"

#include <math.h>

dm_interval dm_bler_interval(const dm_tally *tally, uint64_t trials, uint64_t blocks_per_frame)
{
    const dm_tally of_blocks = {.frame_errors = tally->frame_errors,
                                .bit_errors = tally->block_errors,
                                .squared_errors = tally->squared_block_errors,
                                .most_errors = tally->most_block_errors};
    return dm_ber_interval(&of_blocks, trials, blocks_per_frame);
}

/* A frame's loss is never negative, and at a high SNR nearly all of it comes from a few frames. So
 * it gets the interval that errors get. The burst is what the worst frame lost beyond the mean, and
 * while few frames are in error it is at least a share of a whole frame. */
dm_interval dm_information_interval(const dm_tally *tally, uint64_t frames)
{
    const double n = (double)frames, unit = 1 << DM_LOSS_BITS, sum = (double)tally->loss / unit;
    if (frames < 2)
        return (dm_interval){.high = 1};
    if (!tally->loss)
        return (dm_interval){.ber = 1, .low = exp(log(0.025) / n), .high = 1};
    const double squares =
        ((double)tally->squared_loss_high + (double)tally->squared_loss_low / unit) / unit;
    const double burst =
        fmax((double)tally->most_loss / unit - sum / n, 1 / (1 + (double)tally->frame_errors));
    const dm_interval loss = dm_mean_interval(
        (dm_sums){.trials = n, .sum = sum, .squares = squares, .burst = burst, .divisor = n});
    return (dm_interval){.ber = 1 - loss.ber, .low = 1 - loss.high, .high = 1 - loss.low};
}

double dm_relative_width(dm_interval i)
{
    return i.ber != 0 ? (i.high - i.low) / (2 * fabs(i.ber)) : (double)INFINITY;
}
