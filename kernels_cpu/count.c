/* At the SNRs where a simulation spends its time, most strips have no error at all, and one test
 * skips them. In the other strips, bits are counted by shifts and masks within each lane, since
 * neither AVX2 nor the AVX-512 that we require has a vector population count. */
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

void KERNEL(count)(dm_queue *queue, const dm_count_args *args)
{
    const dm_count_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *sent = strip(a.sent, s), *decided = strip(a.decided, s);
        vu errors = a.restart ? splat_u(0) : strip(a.errors, s)->u;
        vu differing = splat_u(0);
        for (size_t i = 0; i < a.count; i++)
            differing |= sent[i].u ^ decided[i].u;
        for (size_t i = 0, end = nonzero(differing) ? a.count : 0; i < end; i++)
            if (!a.active || a.active[i])
                errors += ones(sent[i].u ^ decided[i].u);
        strip(a.errors, s)->u = errors;
    }
}

void KERNEL(tally)(dm_queue *queue, const dm_tally_args *a)
{
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        const vu errors = strip(a->errors, s)->u;
        dm_tally *tally = &a->tallies[(a->first_block + s / STRIPS) >> a->shift];
        for (unsigned lanes = nonzero(errors); lanes; lanes &= lanes - 1) {
            const uint64_t e = errors[__builtin_ctz(lanes)];
            tally->frame_errors++;
            tally->bit_errors += e;
            tally->squared_errors += e * e;
            tally->most_errors = e > tally->most_errors ? e : tally->most_errors;
        }
    }
}
