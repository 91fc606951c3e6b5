/* What the two kernels of LLRs share.
 *
 * They see a list of metrics as a table, whose rows are the high half of a word's bits and whose
 * columns are the low half. A high bit only chooses among rows, and a low bit among columns, so
 * each row and each column is summed once. Both are called lines. Every sum is held relative to its
 * own greatest term, so that none overflows or vanishes at any SNR. */
#ifndef DM_LIKELIHOOD_H
#define DM_LIKELIHOOD_H

#include "kernels_cpu/elementary.h"

#include <float.h>

enum { MOST_LINES = 256 };

/* A sum of likelihoods, whose value is sum * exp(kappa peak). */
typedef struct {
    vf peak, sum;
} total;

/* `gain` is kappa times log2(e). A likelihood below 2^-40 of the peak is too small to matter, and
 * is clamped there. */
INLINE vf relative_exponent(vf metric, vf peak, float gain)
{
    return vmax((metric - peak) * gain, splat(-40));
}

INLINE vf relative_likelihood(vf metric, vf peak, float gain)
{
    return power_of_two(relative_exponent(metric, peak, gain));
}

/* The index of the i-th line in which the bit `mask` is 0. */
INLINE size_t with_zero_at(size_t mask, size_t i)
{
    return i + (i & -mask);
}

INLINE vf llr_of(const total *lines, size_t count, size_t mask, float kappa)
{
    vf peak[2] = {lines[0].peak, lines[mask].peak}, sum[2] = {splat(0), splat(0)};
    for (size_t i = 1; i < count / 2; i++)
        UNROLLED (size_t bit = 0; bit < 2; bit++)
            peak[bit] = vmax(lines[with_zero_at(mask, i) + bit * mask].peak, peak[bit]);
    for (size_t i = 0; i < count / 2; i++)
        UNROLLED (size_t bit = 0; bit < 2; bit++) {
            const total *line = &lines[with_zero_at(mask, i) + bit * mask];
            sum[bit] = mul_add(
                line->sum, relative_likelihood(line->peak, peak[bit], kappa * LOG2_E), sum[bit]);
        }
    const vf llr = mul_add(peak[0] - peak[1], splat(kappa), logarithm(sum[0] / sum[1]));
    return vmax(vmin(llr, splat(FLT_MAX)), splat(-FLT_MAX));
}

/* A set of 2^bits lines that lie `apart`. Each has `length` metrics, which lie `step` apart. */
typedef struct {
    int bits;
    size_t apart, step, length;
} lines_of_table;

INLINE lines_of_table rows_of_table(int bits)
{
    const size_t width = (size_t)1 << bits / 2;
    return (lines_of_table){.bits = bits - bits / 2, .apart = width, .step = 1, .length = width};
}

INLINE lines_of_table columns_of_table(int bits)
{
    const size_t width = (size_t)1 << bits / 2, height = (size_t)1 << (bits - bits / 2);
    return (lines_of_table){.bits = bits / 2, .apart = 1, .step = width, .length = height};
}

#endif
