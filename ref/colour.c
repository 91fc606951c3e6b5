#include "ref/ref.h"

static double complex factor_at(const float *factor, size_t order, size_t row, size_t column)
{
    if (!factor)
        return row == column;
    const float *pair = factor + 2 * (row * order + column);
    return pair[0] + I * (double)pair[1];
}

/* Colours one draw of every pair of antennas, in place. It goes from the last antenna back, so what
 * it reads is not yet coloured. */
static void colour(const dm_colour_args *a, size_t f, size_t path, size_t r)
{
    const size_t first = path * a->tx * a->rx * a->rank + r;
    const dm_shaping shaping =
        a->shaping ? a->shaping[path * a->rank + r] : (dm_shaping){.scale = 1};
    for (size_t m = a->tx; m-- > 0;)
        for (size_t n = a->rx; n-- > 0;) {
            double complex sum = 0;
            for (size_t i = 0; i <= m; i++)
                for (size_t k = 0; k <= n; k++)
                    sum += factor_at(a->tx_factor, a->tx, m, i) *
                           factor_at(a->rx_factor, a->rx, n, k) *
                           ref_get(a->draws, f, first + (i * a->rx + k) * a->rank);
            ref_put(a->draws, f, first + (m * a->rx + n) * a->rank,
                    shaping.scale * sum + shaping.mean[0] + I * (double)shaping.mean[1]);
        }
}

/* S = scale L_tx Z L_rx^T + mean */
void dm_ref_colour(dm_queue *queue, const dm_colour_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t path = 0; path < a->paths; path++)
            for (size_t r = 0; r < a->rank; r++)
                colour(a, f, path, r);
}
