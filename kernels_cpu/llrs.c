/* Exact LLRs for two exponentials per word, however many bits a word has.
 *
 * The metrics are seen as a table, whose rows are the high half of a word's bits and whose columns
 * are the low half. A high bit only chooses among rows, and a low bit among columns, so each row
 * and each column is summed once. Both are called lines. Every sum is held relative to its own
 * greatest metric, so that none overflows or vanishes at any SNR. */
#include "kernels_cpu/elementary.h"

#include <float.h>

enum { MOST_LINES = 256 };

/* A sum of likelihoods, whose value is sum * exp(kappa peak). */
typedef struct {
    vf peak, sum;
} total;

/* `gain` is kappa times log2(e). A likelihood below 2^-40 of the peak is too small to matter, and
 * is clamped there. */
INLINE vf relative_likelihood(vf metric, vf peak, float gain)
{
    return power_of_two(vmax((metric - peak) * gain, splat(-40)));
}

/* Sums two lines that lie `apart`, together, so that their chains of dependent operations
 * overlap. */
INLINE void sum_lines(const vrow *metrics, size_t apart, size_t step, size_t length, float gain,
                      total lines[2])
{
    vf peak[2] = {metrics->f, metrics[apart].f}, sum[2] = {splat(0), splat(0)};
    for (size_t i = step; i < length * step; i += step)
        UNROLLED (size_t k = 0; k < 2; k++)
            peak[k] = vmax(metrics[i + k * apart].f, peak[k]);
    UNROLLED_IF_SHORT (size_t i = 0; i < length * step; i += step)
        UNROLLED (size_t k = 0; k < 2; k++)
            sum[k] += relative_likelihood(metrics[i + k * apart].f, peak[k], gain);
    UNROLLED (size_t k = 0; k < 2; k++)
        lines[k] = (total){.peak = peak[k], .sum = sum[k]};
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

INLINE void half_of_bits(const vrow *metrics, lines_of_table t, float kappa, vrow *llrs)
{
    const size_t count = (size_t)1 << t.bits;
    total lines[MOST_LINES];
    for (size_t i = 0; i + 1 < count; i += 2)
        sum_lines(metrics + i * t.apart, t.apart, t.step, t.length, kappa * LOG2_E, lines + i);
    for (size_t mask = count / 2; mask; mask /= 2, llrs++)
        llrs->f = llr_of(lines, count, mask, kappa);
}

void KERNEL(llrs)(dm_queue *queue, const dm_llrs_args *a)
{
    const int low = a->bits / 2, high = a->bits - low;
    const size_t width = (size_t)1 << low, height = (size_t)1 << high;
    const lines_of_table rows = {.bits = high, .apart = width, .step = 1, .length = width};
    const lines_of_table columns = {.bits = low, .apart = 1, .step = width, .length = height};
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++) {
            const vrow *metrics = strip(a->metrics, s) + (i << a->bits);
            vrow *llrs = strip(a->llrs, s) + i * (size_t)a->bits;
            half_of_bits(metrics, rows, a->kappa, llrs);
            half_of_bits(metrics, columns, a->kappa, llrs + high);
        }
}
