/* Fading is linear in its few draws, so correlation is applied to the draws, once for a whole
 * frame, and not to each matrix. A triangular factor halves the work, and needs no second buffer
 * when it is applied from the last antenna back. */
#include "kernels_cpu/simd.h"

enum { COLUMNS = 4 }; /* the columns that are done at once */

INLINE void apply_to_columns(const float *factor, size_t order, vrow *x, size_t pitch,
                             const size_t columns)
{
    for (size_t row = order; row-- > 0;) {
        vc sums[COLUMNS];
        UNROLLED (size_t c = 0; c < columns; c++)
            sums[c] = c_zero();
        for (size_t k = 0; k <= row; k++) {
            const vc weight = c_splat(factor + 2 * (row * order + k));
            UNROLLED (size_t c = 0; c < columns; c++)
                sums[c] = c_mul_add(c_load(x, k * pitch + c), weight, sums[c]);
        }
        UNROLLED (size_t c = 0; c < columns; c++)
            c_store(x, row * pitch + c, sums[c]);
    }
}

/* Applies a factor to each of `count` matrices x[order][width]. */
static void apply(const float *factor, size_t order, vrow *x, size_t count, size_t width)
{
    for (size_t i = 0; factor && i < count; i++, x += 2 * order * width) {
        size_t c = 0;
        for (; c + COLUMNS <= width; c += COLUMNS)
            apply_to_columns(factor, order, x + 2 * c, width, COLUMNS);
        for (; c < width; c++)
            apply_to_columns(factor, order, x + 2 * c, width, 1);
    }
}

static void shape(const dm_colour_args *a, vrow *draws)
{
    for (size_t path = 0; a->shaping && path < a->paths; path++)
        for (size_t pair = 0; pair < a->tx * a->rx; pair++, draws += 2 * a->rank)
            for (size_t r = 0; r < a->rank; r++) {
                const dm_shaping *by = &a->shaping[path * a->rank + r];
                c_store(draws, r,
                        c_scale_add(c_load(draws, r), splat(by->scale), c_splat(by->mean)));
            }
}

void KERNEL(colour)(dm_queue *queue, const dm_colour_args *args)
{
    const dm_colour_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        vrow *draws = strip(a.draws, s);
        apply(a.tx_factor, a.tx, draws, a.paths, a.rx * a.rank);
        apply(a.rx_factor, a.rx, draws, a.paths * a.tx, a.rank);
        shape(&a, draws);
    }
}
