/* The correlations of a pair of received matrices, which hard and soft detectors both start
 * from. */
#ifndef DM_CORRELATE_H
#define DM_CORRELATE_H

#include "kernels_cpu/simd.h"

/* The sum of a* b over the receive antennas. */
INLINE vc dot_antennas(const vrow *a, const vrow *b, size_t rx)
{
    vc sum = c_dot(c_load(a, 0), c_load(b, 0));
    for (size_t n = 1; n < rx; n++)
        sum = c_dot_add(c_load(a, n), c_load(b, n), sum);
    return sum;
}

/* Writes the matrix earlier^H later, in the layout in which a unitary word is stored. A word's
 * metric is then the real dot product of the word with `cells`. */
INLINE void correlate_in_full(const vrow *earlier, const vrow *later, size_t order, size_t rx,
                              vf *cells)
{
    for (size_t row = 0; row < order; row++)
        for (size_t column = 0; column < order; column++, cells += 2) {
            const vc sum = dot_antennas(earlier + 2 * row * rx, later + 2 * column * rx, rx);
            cells[0] = sum.re;
            cells[1] = sum.im;
        }
}

/* Writes the metrics of `count` unitary words, from word `first` on. */
INLINE void dot_words(const dm_codebook *code, const vf *cells, size_t first, vf *metrics,
                      const size_t count)
{
    const dm_cell *words = dm_unitary_word(code, first);
    const size_t pitch = dm_word_cells(code);
    UNROLLED (size_t w = 0; w < count; w++)
        metrics[w] = cells[0] * words[w * pitch].f;
    for (size_t i = 1; i < dm_matrix_rows(code); i++)
        UNROLLED (size_t w = 0; w < count; w++)
            metrics[w] = mul_add(cells[i], splat(words[w * pitch + i].f), metrics[w]);
}

/* Combines a pair of Alamouti matrices into z1 and z2, such that the metric of the symbols s1 and
 * s2 is Re(z1 s1 + z2 s2) / sqrt 2. */
INLINE void combine(const vrow *earlier, const vrow *later, size_t slot, const size_t rx, vc *z1,
                    vc *z2)
{
    vc first = c_dot(c_load(later, 0), c_load(earlier, 0));
    vc second = c_dot(c_load(later, 0), c_load(earlier, slot));
    for (size_t n = 0;;) {
        first = c_dot_add(c_load(earlier, slot + n), c_load(later, slot + n), first);
        second = c_dot_sub(c_load(earlier, n), c_load(later, slot + n), second);
        if (++n == rx)
            break;
        first = c_dot_add(c_load(later, n), c_load(earlier, n), first);
        second = c_dot_add(c_load(later, n), c_load(earlier, slot + n), second);
    }
    *z1 = first;
    *z2 = second;
}

#endif
