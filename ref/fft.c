#include "ref/ref.h"

/* X(k) = sum over t of x(t) exp(-+ j 2 pi k t / N), for the sixteen frames of a block */
static void bin(const dm_fft_args *a, size_t block, size_t i, size_t k)
{
    const size_t n = a->plan.points;
    const double complex step = ref_turn((a->inverse ? 1 : -1) * (double)k / (double)n);
    double complex sums[DM_LANES] = {0}, phasor = 1;
    for (size_t t = 0; t < n; t++, phasor *= step)
        for (size_t lane = 0; lane < DM_LANES; lane++)
            sums[lane] += phasor * ref_get(a->in, block * DM_LANES + lane, i * n + t);
    for (size_t lane = 0; lane < DM_LANES; lane++)
        ref_put(a->out, block * DM_LANES + lane, i * a->out_pitch + k, sums[lane]);
}

void dm_ref_fft(dm_queue *queue, const dm_fft_args *a)
{
    for (size_t block = 0; block < a->blocks; block++)
        for (size_t i = 0; i < a->count; i++)
            for (size_t k = 0; k < a->plan.points; k++)
                bin(a, block, i, k);
}
