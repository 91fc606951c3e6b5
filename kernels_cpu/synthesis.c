/* Synthesis is fast because of its weights: core/channel/fading.c factors the channel's covariance,
 * so the 60 sinc terms become about 8. What is left is a small matrix product that runs at the rate
 * of its stores. Each column's draws stay in the L1 cache while its times are written in whole
 * cache lines. */
#include "kernels_cpu/simd.h"

enum {
    VECTORS = 2 * STRIPS, /* the vectors in one complex number of a block */
    TIMES = REGISTERS * 3 / 4 / VECTORS > 8 ? 8 : REGISTERS * 3 / 4 / VECTORS, /* done at once */
};

INLINE void weigh(const float *weights, size_t rank, const vf *draws, vf *out, size_t pitch,
                  const size_t times)
{
    vf sums[TIMES][VECTORS];
    UNROLLED (size_t t = 0; t < times; t++)
        UNROLLED (size_t v = 0; v < VECTORS; v++)
            sums[t][v] = draws[v] * weights[t * rank];
    for (size_t r = 1; r < rank; r++)
        UNROLLED (size_t t = 0; t < times; t++)
            UNROLLED (size_t v = 0; v < VECTORS; v++)
                sums[t][v] =
                    mul_add(draws[r * VECTORS + v], splat(weights[t * rank + r]), sums[t][v]);
    UNROLLED (size_t t = 0; t < times; t++)
        UNROLLED (size_t v = 0; v < VECTORS; v++)
            out[t * pitch + v] = sums[t][v];
}

INLINE void sweep(const dm_synthesis_args *a, size_t block, size_t t, const size_t times)
{
    const size_t rank = a->rank, columns = a->columns, pitch = columns * VECTORS;
    const float *weights = a->weights + t * rank;
    const vf *draws = &strip(a->draws, block * STRIPS)->f;
    vf *out = &strip(a->out, block * STRIPS)->f + t * pitch;
    for (size_t c = 0; c < columns; c++)
        weigh(weights, rank, draws + c * rank * VECTORS, out + c * VECTORS, pitch, times);
}

void KERNEL(synthesis)(dm_queue *queue, const dm_synthesis_args *a)
{
    for (size_t block = 0; block < a->blocks; block++) {
        size_t t = 0;
        for (; t + TIMES <= a->times; t += TIMES)
            sweep(a, block, t, TIMES);
        for (; TIMES > 2 && t + 2 <= a->times; t += 2)
            sweep(a, block, t, TIMES > 2 ? 2 : 1);
        for (; t < a->times; t++)
            sweep(a, block, t, 1);
    }
}
