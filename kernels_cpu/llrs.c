/* Exact LLRs for one or two exponentials per word, however many bits a word has.
 *
 * A list is narrow if all of its likelihoods fit into the range of a float, as they do at the SNRs
 * where an outer code works. Each then takes one exponential. A wide list takes one for its row and
 * one for its column. Each lane goes the way of its own list, so its result does not depend on the
 * others. */
#include "kernels_cpu/likelihood.h"

/* Sums two lines of an even length that lie `apart`, together, so that their chains of dependent
 * operations overlap. */
INLINE void sum_lines(const vrow *metrics, size_t apart, size_t step, size_t length, float gain,
                      total lines[2])
{
    vf peak[2] = {metrics->f, metrics[apart].f}, sum[2] = {splat(0), splat(0)};
    for (size_t i = step; i < length * step; i += step)
        UNROLLED (size_t k = 0; k < 2; k++)
            peak[k] = vmax(metrics[i + k * apart].f, peak[k]);
    for (size_t i = 0; i < length * step; i += 2 * step) {
        vf terms[IN_STEP];
        UNROLLED (size_t k = 0; k < IN_STEP; k++)
            terms[k] =
                relative_exponent(metrics[i + k / 2 * step + k % 2 * apart].f, peak[k % 2], gain);
        powers_of_two(terms, 0, IN_STEP);
        UNROLLED (size_t k = 0; k < 2; k++)
            sum[k] += terms[k] + terms[k + 2];
    }
    UNROLLED (size_t k = 0; k < 2; k++)
        lines[k] = (total){.peak = peak[k], .sum = sum[k]};
}

INLINE void half_of_bits(const vrow *metrics, lines_of_table t, float kappa, vrow *llrs)
{
    const size_t count = (size_t)1 << t.bits;
    total lines[MOST_LINES];
    for (size_t i = 0; i + 1 < count; i += 2)
        sum_lines(metrics + i * t.apart, t.apart, t.step, t.length, kappa * LOG2_E, lines + i);
    for (size_t mask = count / 2; mask; mask /= 2, llrs++)
        llrs->f = llr_of(lines, count, mask, kappa);
}

static void llrs_of_wide_list(const vrow *metrics, int bits, float kappa, vrow *llrs)
{
    const lines_of_table rows = rows_of_table(bits);
    half_of_bits(metrics, rows, kappa, llrs);
    half_of_bits(metrics, columns_of_table(bits), kappa, llrs + rows.bits);
}

/* A narrow list's greatest likelihood is taken as 2^NARROW_TOP, so that 2^16 of them still add up.
 */
enum { NARROW_TOP = 100, NARROW_RANGE = 218, MOST_LIST_BITS = 16 };

/* The sums of the likelihoods of the words in which each bit is 0, and in which it is 1. */
typedef struct {
    vf zeros[MOST_LIST_BITS], ones[MOST_LIST_BITS];
} bit_sums;

/* Gives the sums of the bits from `first_bit` on that choose among these lines, whose own sums it
 * overwrites. After each bit, the two halves that it chose between are added up. */
INLINE void sum_by_bits(vf *lines, bit_sums *sums, const int first_bit, const int bits)
{
    UNROLLED_IF_SHORT (int bit = 0; bit < bits; bit++) {
        const size_t half = (size_t)1 << (bits - 1 - bit);
        vf zeros = lines[0], ones = lines[half];
        lines[0] += lines[half];
        UNROLLED_IF_SHORT (size_t i = 1; i < half; i++) {
            zeros += lines[i];
            ones += lines[half + i];
            lines[i] += lines[half + i];
        }
        sums->zeros[first_bit + bit] = zeros;
        sums->ones[first_bit + bit] = ones;
    }
}

/* Adds the likelihoods of a row to the sums of their columns, and returns their own sum. */
INLINE vf sum_row(const vrow *metrics, vf peak, vf gain, vf *columns, size_t width,
                  const size_t in_step)
{
    vf sum = splat(0);
    for (size_t first = 0; first < width; first += in_step) {
        vf likelihoods[IN_STEP];
        UNROLLED (size_t k = 0; k < in_step; k++)
            likelihoods[k] = (metrics[first + k].f - peak) * gain;
        powers_of_two(likelihoods, NARROW_TOP, in_step);
        UNROLLED (size_t k = 0; k < in_step; k++)
            columns[first + k] += likelihoods[k];
        UNROLLED (size_t k = 0; k < in_step; k += 2)
            sum += likelihoods[k] + likelihoods[k + 1];
    }
    return sum;
}

INLINE void llrs_of_narrow_list(const vrow *metrics, vf peak, vf gain, vf *llrs, const int bits,
                                const size_t in_step)
{
    const lines_of_table table = rows_of_table(bits);
    const size_t height = (size_t)1 << table.bits, width = table.length;
    vf rows[MOST_LINES], columns[MOST_LINES];
    bit_sums sums;
    UNROLLED_IF_SHORT (size_t k = 0; k < width; k++)
        columns[k] = splat(0);
    for (size_t i = 0; i < height; i++)
        rows[i] = sum_row(metrics + i * width, peak, gain, columns, width, in_step);
    sum_by_bits(rows, &sums, 0, table.bits);
    sum_by_bits(columns, &sums, table.bits, bits - table.bits);
    for (size_t bit = 0; bit < (size_t)bits; bit += in_step) {
        const size_t first = dm_within(bit, (size_t)bits, in_step);
        logs_of_ratios(sums.zeros + first, sums.ones + first, llrs + first, in_step);
    }
}

/* `in_step` must be no more than the list's bits, or than the length of its rows. */
INLINE void llrs_of_list(const vrow *metrics, float kappa, vrow *llrs, const int bits,
                         const size_t in_step)
{
    vf peak = splat(-FLT_MAX), least = splat(FLT_MAX);
    UNROLLED_IF_SHORT (size_t i = 0; i < (size_t)1 << bits; i += 2) {
        peak = vmax(vmax(metrics[i].f, metrics[i + 1].f), peak);
        least = vmin(vmin(metrics[i].f, metrics[i + 1].f), least);
    }
    const vf gain = splat(kappa * LOG2_E);
    const vmask is_wide = greater((peak - least) * gain, splat(NARROW_RANGE));
    if (any(is_wide))
        llrs_of_wide_list(metrics, bits, kappa, llrs);
    if (!any(greater(pick(is_wide, splat(0), splat(1)), splat(0))))
        return;
    vf narrow[MOST_LIST_BITS];
    llrs_of_narrow_list(metrics, peak, pick(is_wide, splat(0), gain), narrow, bits, in_step);
    for (int bit = 0; bit < bits; bit++)
        llrs[bit].f = pick(is_wide, llrs[bit].f, narrow[bit]);
}

INLINE vf llr_of_one_bit(const vrow *metrics, float kappa)
{
    return vmax(vmin((metrics[0].f - metrics[1].f) * kappa, splat(FLT_MAX)), splat(-FLT_MAX));
}

/* With a negative kappa, the least metric is the likeliest. That is so rare that each bit's sums
 * are simply made apart. */
static void llrs_of_negated_list(const vrow *metrics, int bits, float kappa, vrow *llrs)
{
    const size_t half = (size_t)1 << (bits - 1);
    for (size_t mask = half; mask; mask /= 2, llrs++) {
        total sides[2];
        for (size_t bit = 0; bit < 2; bit++) {
            const vrow *side = metrics + bit * mask;
            vf peak = -side->f, sum = splat(0);
            for (size_t i = 1; i < half; i++)
                peak = vmax(-side[with_zero_at(mask, i)].f, peak);
            for (size_t i = 0; i < half; i++)
                sum += relative_likelihood(-side[with_zero_at(mask, i)].f, peak, -kappa * LOG2_E);
            sides[bit] = (total){.peak = peak, .sum = sum};
        }
        llrs->f = llr_of(sides, 2, 1, -kappa);
    }
}

/* The usual short lists get code of their own, in which the loops are unrolled. */
INLINE void llrs_of_any_list(const vrow *metrics, int bits, float kappa, vrow *llrs)
{
    if (bits == 1)
        llrs->f = llr_of_one_bit(metrics, kappa);
    else if (kappa < 0)
        llrs_of_negated_list(metrics, bits, kappa, llrs);
    else if (bits == 2)
        llrs_of_list(metrics, kappa, llrs, 2, 2);
    else if (bits == 3)
        llrs_of_list(metrics, kappa, llrs, 3, 2);
    else if (bits == 4)
        llrs_of_list(metrics, kappa, llrs, 4, IN_STEP);
    else
        llrs_of_list(metrics, kappa, llrs, bits, IN_STEP);
}

void KERNEL(llrs)(dm_queue *queue, const dm_llrs_args *a)
{
    const size_t bits = (size_t)a->bits, word_bits = a->lists * bits;
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->count; i++) {
            const float kappa = dm_kappa_of_word(a, i);
            vrow *llrs = strip(a->llrs, s) + i * word_bits;
            for (size_t list = 0; list < a->lists; list++) {
                const vrow *metrics = strip(a->metrics, s) + ((i * a->lists + list) << bits);
                llrs_of_any_list(metrics, a->bits, kappa, llrs + list * bits);
            }
            for (size_t b = 0; a->sent.rows && b < word_bits; b++)
                llrs[b].f = flip(llrs[b].f, strip(a->sent, s)[i].u << (32 - word_bits + b));
        }
}
