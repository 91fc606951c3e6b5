/* The sums that a simulation keeps of its frames, and the kernel that adds frames to them. Every
 * sum is a whole number, so that frames add up exactly and in any order. */
#ifndef DM_BACKEND_TALLY_H
#define DM_BACKEND_TALLY_H

#include "backend/tile.h"

typedef struct {
    /* The frames with any error, and the wrong bits in all frames. If a link counts wrong words,
     * those take the place of bits. */
    uint64_t frame_errors, bit_errors;
    uint64_t squared_errors; /* the sum over frames of (bit errors)^2 */
    uint64_t most_errors;    /* the most bit errors in any one frame */

    /* With an outer code, a frame here is a whole trial. These are the wrong blocks in all trials,
     * the sum of each trial's number squared, and the most in any one trial. */
    uint64_t block_errors, squared_block_errors, most_block_errors;
    uint64_t iterations; /* the decoder's iterations, over all blocks */

    /* The sum of each frame's loss, as dm_loss_units gives it, and the greatest of those losses.
     * The sum of their squares is squared_loss_high 2^DM_LOSS_BITS + squared_loss_low. */
    uint64_t loss, squared_loss_high, squared_loss_low, most_loss;
} dm_tally;

/* A frame's loss is 1 less the information in each of its bits. It is counted in units of
 * 2^-DM_LOSS_BITS, and as no more than 2^DM_MOST_LOSS_BITS units. */
enum { DM_LOSS_BITS = 24, DM_MOST_LOSS_BITS = 40 };

DM_INLINE uint64_t dm_loss_units(float loss_of_each_bit)
{
    const float units = loss_of_each_bit * (float)(1 << DM_LOSS_BITS);
    const uint64_t most = UINT64_C(1) << DM_MOST_LOSS_BITS;
    if (!(units < (float)most))
        return most;
    return ((uint64_t)(2 * units) + 1) / 2; /* which rounds exactly, as adding a half would not */
}

/* A square of up to 80 bits, as its lowest DM_LOSS_BITS bits and the number above those. */
typedef struct {
    uint64_t high, low;
} dm_wide_square;

DM_INLINE dm_wide_square dm_square_of_loss(uint64_t units)
{
    const uint64_t mask = (UINT64_C(1) << DM_LOSS_BITS) - 1;
    const uint64_t high = units >> DM_LOSS_BITS, low = units & mask;
    dm_wide_square square;
    square.high = (high * high << DM_LOSS_BITS) + 2 * high * low + (low * low >> DM_LOSS_BITS);
    square.low = low * low & mask;
    return square;
}

/* Adds the frames of block b to tallies[(first_block + b) >> shift]. Each array has one row. The
 * rows of `wrong_blocks` and `iterations` are NULL without an outer code, and those of `loss`
 * unless information is measured. A frame's loss is its float in `loss`, times `loss_scale`. */
typedef struct DM_NAMED {
    size_t blocks, first_block;
    int shift;
    dm_view errors;
    dm_view wrong_blocks, iterations, loss;
    float loss_scale;
    dm_tally *tallies;
} dm_tally_args;

#endif
