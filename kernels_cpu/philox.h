/* Philox multiplies even and odd lanes apart, and one shuffle gathers the products' high or low
 * halves. That shuffle crosses the lanes: it exchanges the middle two of every four. Each round of
 * Philox also exchanges its words. So words 0 and 1 are kept crossed and words 2 and 3 straight,
 * and no round needs to put the lanes back in order.
 *
 * Only the position changes along a frame, and only the frame's low word changes across lanes. So
 * of the four multiplies in the first two rounds, two are scalar and two are done once per strip.
 */
#ifndef DM_PHILOX_H
#define DM_PHILOX_H

#include "kernels_cpu/simd.h"

static const uint64_t PHILOX_A = 0xD2511F53, PHILOX_B = 0xCD9E8D57;
static const uint32_t BUMP[2] = {0x9E3779B9, 0xBB67AE85};

enum { ROUNDS = 10 };

typedef struct {
    vu x1, x2, x3; /* what rounds one and two take from the frame */
    vu keys[ROUNDS][2];
    uint32_t first_key; /* with the frame's high word */
} generator;

typedef struct {
    vu high, low;
} product;

/* Multiplies each lane by `factor`. The halves of the product come out with their lanes crossed. */
INLINE product multiply(vu x, uint64_t factor)
{
    const vq factors = factor + (vq){0};
    const vq even = wide_mul((vq)x, factors), odd = wide_mul(wide_high((vq)x), factors);
    return (product){.high = high_halves(even, odd), .low = low_halves(even, odd)};
}

INLINE void start(generator *g, const dm_stream *stream, size_t strip_index)
{
    const uint64_t frame = dm_frame_at(stream, strip_index * WIDTH);
    const uint32_t key[2] = {(uint32_t)stream->seed, (uint32_t)(stream->seed >> 32)};
    for (uint32_t round = 0; round < ROUNDS; round++)
        for (size_t k = 0; k < 2; k++)
            g->keys[round][k] = splat_u(key[k] + round * BUMP[k]);
    g->first_key = key[1] ^ (uint32_t)(frame >> 32);
    const product b = multiply(lane_numbers() + (uint32_t)frame, PHILOX_B);
    const product a = multiply(b.high ^ stream->purpose ^ key[0], PHILOX_A);
    g->x1 = b.low ^ g->keys[1][0];
    g->x2 = a.high ^ g->keys[1][1];
    g->x3 = a.low;
}

/* Runs Philox's rounds from round `first` on. `x` has four words for each call, and all of them end
 * with their lanes straight. */
INLINE void finish_rounds(const generator *g, const size_t first, vu *x, const size_t calls)
{
    UNROLLED (size_t round = first; round < ROUNDS; round++)
        UNROLLED (size_t i = 0; i < 4 * calls; i += 4) {
            const product a = multiply(x[i], PHILOX_A), b = multiply(x[i + 2], PHILOX_B);
            x[i] = b.high ^ x[i + 1] ^ g->keys[round][0];
            x[i + 1] = b.low;
            x[i + 2] = a.high ^ x[i + 3] ^ g->keys[round][1];
            x[i + 3] = a.low;
        }
    UNROLLED (size_t i = 0; i < 4 * calls; i += 4) {
        x[i] = crossed(x[i]);
        x[i + 1] = crossed(x[i + 1]);
    }
}

/* The outputs at several positions in a row. */
INLINE void philox(const generator *g, uint32_t position, vu *out, const size_t calls)
{
    UNROLLED (size_t i = 0; i < calls; i++) {
        const uint64_t a = PHILOX_A * (uint32_t)(position + i);
        const uint64_t b = PHILOX_B * ((uint32_t)(a >> 32) ^ g->first_key);
        out[4 * i] = g->x1 ^ (uint32_t)(b >> 32);
        out[4 * i + 1] = splat_u((uint32_t)b);
        out[4 * i + 2] = g->x2 ^ (uint32_t)a;
        out[4 * i + 3] = g->x3;
    }
    finish_rounds(g, 2, out, calls);
}

/* The counters of one Philox call in each lane. */
typedef struct {
    vu position, frame_low, frame_high;
    uint32_t purpose;
} lane_counters;

/* The outputs of one call, where each lane has a counter of its own. Of `g`, it reads the keys. */
INLINE void philox_at(const generator *g, lane_counters at, vu out[4])
{
    out[0] = crossed(at.position);
    out[1] = splat_u(at.purpose);
    out[2] = at.frame_low;
    out[3] = at.frame_high;
    finish_rounds(g, 0, out, 1);
}

#endif
