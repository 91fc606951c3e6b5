#include "ref/ref.h"

/* sum over j of weight_j x_m(t - first - j) */
static double complex delayed(const dm_multipath_args *a, size_t f, size_t p, size_t m, size_t t)
{
    const dm_path_filter *filter = &a->filters[p];
    double complex sum = 0;
    for (ptrdiff_t j = 0; j < filter->taps; j++) {
        dm_view from = a->signal;
        from.rows -= 2 * (filter->first + j);
        sum += filter->weight[j] * ref_get(from, f, m * a->signal_pitch + t);
    }
    return sum;
}

/* sum over r of w(t, r) R_column(r) */
static double complex gain(const dm_multipath_args *a, size_t f, size_t column, size_t t)
{
    double complex sum = 0;
    for (size_t r = 0; r < a->rank; r++)
        sum += a->weights[t * a->rank + r] * ref_get(a->draws, f, column * a->rank + r);
    return sum;
}

/* y_n(t) = sum over paths p and antennas m of gain_pmn(t) x_m(t - delay_p) */
void dm_ref_multipath(dm_queue *queue, const dm_multipath_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t n = 0; n < a->rx; n++)
            for (size_t t = 0; t < a->samples; t++) {
                double complex sum = 0;
                for (size_t p = 0; p < a->paths; p++)
                    for (size_t m = 0; m < a->tx; m++)
                        sum += gain(a, f, (p * a->tx + m) * a->rx + n, t) * delayed(a, f, p, m, t);
                ref_put(a->out, f, n * a->out_pitch + (t + a->samples - a->early) % a->samples,
                        sum);
            }
}
