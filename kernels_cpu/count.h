/* The counting of wrong bits. Bits are counted by shifts and masks within each lane, since neither
 * AVX2 nor the AVX-512 that we require has a vector population count. */
#ifndef DM_COUNT_H
#define DM_COUNT_H

#include "kernels_cpu/simd.h"

INLINE unsigned nonzero(vu x)
{
    return bitmask(x | -x);
}

INLINE vu ones(vu x)
{
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    x = (x + (x >> 4)) & 0x0F0F0F0F;
    x += x >> 8;
    return (x + (x >> 16)) & 0x3F;
}

/* Counts the ones of words that have only this many bits. Few bits take few steps. */
INLINE vu ones_among(vu x, const int bits)
{
    if (bits > 4)
        return ones(x);
    if (bits > 1)
        x -= x >> 1 & 5;
    return bits > 2 ? (vu)((x & 3) + (x >> 2)) : x;
}

/* Adds a strip's frames, which have these numbers of bit errors, to a tally. */
INLINE void add_to_tally(dm_tally *tally, vu errors)
{
    for (unsigned lanes = nonzero(errors); lanes; lanes &= lanes - 1) {
        const uint64_t e = errors[__builtin_ctz(lanes)];
        tally->frame_errors++;
        tally->bit_errors += e;
        tally->squared_errors += e * e;
        tally->most_errors = e > tally->most_errors ? e : tally->most_errors;
    }
}

#endif
