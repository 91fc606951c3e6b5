/* A path's delayed signal is filtered once for all receive antennas, and its gains are made in
 * registers from their few draws, so the sample-by-sample channel is never stored. */
#include "kernels_cpu/simd.h"

enum { SAMPLES = REGISTERS / 8 };

INLINE void add_path(const dm_multipath_args *a, const dm_path_filter *filter, const vrow *signal,
                     const vrow *draws, const float *weights, vrow *out, const size_t samples)
{
    const size_t rank = a->rank;
    vc delayed[SAMPLES];
    UNROLLED (size_t t = 0; t < samples; t++)
        delayed[t] = c_zero();
    for (ptrdiff_t j = 0; j < filter->taps; j++)
        UNROLLED (size_t t = 0; t < samples; t++)
            delayed[t] = c_scale_add(c_load(signal - 2 * (filter->first + j), t),
                                     splat(filter->weight[j]), delayed[t]);

    for (size_t n = 0; n < a->rx; n++, draws += 2 * rank, out += 2 * a->out_pitch) {
        vc gain[SAMPLES];
        UNROLLED (size_t t = 0; t < samples; t++)
            gain[t] = c_scale(c_load(draws, 0), splat(weights[t * rank]));
        for (size_t r = 1; r < rank; r++)
            UNROLLED (size_t t = 0; t < samples; t++)
                gain[t] = c_scale_add(c_load(draws, r), splat(weights[t * rank + r]), gain[t]);
        UNROLLED (size_t t = 0; t < samples; t++)
            c_store(out, t, c_mul_add(gain[t], delayed[t], c_load(out, t)));
    }
}

INLINE void receive(const dm_multipath_args *a, size_t s, size_t t, const size_t samples)
{
    vrow *out = strip(a->out, s) + 2 * t;
    for (size_t n = 0; n < a->rx; n++)
        UNROLLED (size_t i = 0; i < samples; i++)
            c_store(out, n * a->out_pitch + i, c_zero());
    const vrow *draws = strip(a->draws, s);
    for (size_t p = 0; p < a->paths; p++)
        for (size_t m = 0; m < a->tx; m++, draws += 2 * a->rx * a->rank)
            add_path(a, &a->filters[p], strip(a->signal, s) + 2 * (m * a->signal_pitch + t), draws,
                     a->weights + t * a->rank, out, samples);
}

void KERNEL(multipath)(dm_queue *queue, const dm_multipath_args *args)
{
    const dm_multipath_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        size_t t = 0;
        for (; t + SAMPLES <= a.samples; t += SAMPLES)
            receive(&a, s, t, SAMPLES);
        for (; t < a.samples; t++)
            receive(&a, s, t, 1);
    }
}
