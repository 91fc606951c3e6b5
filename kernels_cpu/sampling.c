/* A lane is a trial with a distribution of its own, so sixteen different factors are applied with
 * no shuffle or gather, each to several pairs of matrices at once. A weight is only worked out
 * where some lane's decision counts. */
#include "kernels_cpu/elementary.h"

enum { ITEMS = 4 }; /* the pairs of matrices that are tilted at once */

/* One antenna of `items` pairs from `first` on. */
INLINE void tilt_antenna(const dm_tilt_args *a, size_t s, size_t first, size_t n,
                         const size_t items)
{
    const size_t dimension = 2 * a->size, rx = a->rx;
    const vrow *tilt = strip(a->tilts, s) + (a->alike ? 0 : 2 * n * dm_tilt_length(dimension));
    const vrow *draws = strip(a->draws, s) + 2 * (first * rx + n) * dimension;
    for (size_t row = 0; row < dimension; tilt += 2 * (row + 2), row++) {
        vc sums[ITEMS];
        UNROLLED (size_t i = 0; i < items; i++)
            sums[i] = c_load(tilt, 0);
        for (size_t k = 0; k <= row; k++)
            UNROLLED (size_t i = 0; i < items; i++)
                sums[i] =
                    c_mul_add(c_load(tilt, 1 + k), c_load(draws, i * rx * dimension + k), sums[i]);
        const bool is_later = row >= a->size;
        vrow *out = strip(is_later ? a->later : a->earlier, s);
        const size_t slot = is_later ? row - a->size : row;
        UNROLLED (size_t i = 0; i < items; i++)
            c_store(out, ((first + i) * a->size + slot) * rx + n, sums[i]);
    }
}

void KERNEL(tilt)(dm_queue *queue, const dm_tilt_args *args)
{
    const dm_tilt_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++)
        for (size_t n = 0; n < a.rx; n++) {
            size_t i = 0;
            for (; i + ITEMS <= a.count; i += ITEMS)
                tilt_antenna(&a, s, i, n, ITEMS);
            for (; i < a.count; i++)
                tilt_antenna(&a, s, i, n, 1);
        }
}

/* The exponent of a sample's weight. The slope multiplies the earlier samples first, which cancels
 * what the sent word and its rival share. */
INLINE vf exponent(const vrow *slope, const vrow *earlier, const vrow *later, size_t size,
                   size_t rx)
{
    vf sum = splat(0);
    for (size_t t = 0; t < size; t++)
        for (size_t n = 0; n < rx; n++) {
            vc turned = c_zero();
            for (size_t k = 0; k < size; k++)
                turned =
                    c_mul_add(c_load(earlier, k * rx + n), c_load(slope, k * size + t), turned);
            sum += c_dot(c_load(later, t * rx + n), turned).re;
        }
    return vmax(vmin(sum, splat(40)), splat(-40));
}

void KERNEL(weigh)(dm_queue *queue, const dm_weigh_args *args)
{
    const dm_weigh_args a = *args;
    const size_t rows = 2 * a.size * a.rx;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *rival = strip(a.rival, s), *decided = strip(a.decided, s);
        vf sum = a.restart ? splat(0) : strip(a.sums, s)->f;
        for (size_t i = 0; i < a.count; i++) {
            const vu counts = (vu)(((decided[i].u ^ rival[0].u) & rival[1].u) == 0);
            if (!bitmask(counts))
                continue;
            const vf x = exponent(strip(a.slope, s), strip(a.earlier, s) + i * rows,
                                  strip(a.later, s) + i * rows, a.size, a.rx);
            sum += (vf)((vu)power_of_two(x * -LOG2_E) & counts);
        }
        strip(a.sums, s)->f = sum;
    }
}
