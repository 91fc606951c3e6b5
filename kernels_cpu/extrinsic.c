/* Extrinsic LLRs. A line is summed with the priors of the other half of the bits, and the lines are
 * then joined with the priors of their own half, less that of the bit at hand. No prior is ever
 * subtracted, so one that is huge or infinite costs the others no precision. */
#include "kernels_cpu/likelihood.h"

/* The logarithm of the prior of each value of some bits, over that of their likeliest value. The
 * bit whose mask is `left_out` counts for nothing. */
static void weigh_values(const vrow *priors, int bits, size_t left_out, vf weights[MOST_LINES])
{
    weights[0] = splat(0);
    for (size_t mask = 1; mask >> bits == 0; mask *= 2) {
        const vf prior = mask == left_out ? splat(0) : priors[bits - 1 - __builtin_ctzll(mask)].f;
        const vf of_zero = vmax(vmin(prior, splat(0)), splat(DM_LEAST_LOG_LIKELIHOOD));
        const vf of_one = vmax(vmin(-prior, splat(0)), splat(DM_LEAST_LOG_LIKELIHOOD));
        for (size_t value = 0; value < mask; value++) {
            weights[mask + value] = weights[value] + of_one;
            weights[value] += of_zero;
        }
    }
}

/* One list of a strip. Its metrics count from the likeliest of them. */
typedef struct {
    const vrow *metrics;
    vf kappa, likeliest;
} list;

static list list_of(const vrow *metrics, size_t bits, vf kappa)
{
    vf greatest = splat(-FLT_MAX);
    for (size_t word = 0; word >> bits == 0; word++)
        greatest = vmax(flip(metrics[word].f, (vu)kappa), greatest);
    return (list){.metrics = metrics, .kappa = kappa, .likeliest = flip(greatest, (vu)kappa)};
}

INLINE vf log_likelihood(const list *l, size_t word)
{
    return vmax((l->metrics[word].f - l->likeliest) * l->kappa, splat(DM_LEAST_LOG_LIKELIHOOD));
}

static total sum_line(const list *l, lines_of_table t, size_t line, const vf *weights)
{
    vf terms[MOST_LINES], peak = splat(-FLT_MAX), sum = splat(0);
    for (size_t i = 0; i < t.length; i++) {
        terms[i] = log_likelihood(l, line * t.apart + i * t.step) + weights[i];
        peak = vmax(terms[i], peak);
    }
    for (size_t i = 0; i < t.length; i++)
        sum += relative_likelihood(terms[i], peak, LOG2_E);
    return (total){.peak = peak, .sum = sum};
}

static void half_of_bits(const list *l, lines_of_table t, const vrow *own_priors,
                         const vrow *other_priors, vrow *llrs)
{
    const size_t count = (size_t)1 << t.bits;
    vf weights[MOST_LINES];
    total lines[MOST_LINES], weighed[MOST_LINES];
    weigh_values(other_priors, __builtin_ctzll(t.length), 0, weights);
    for (size_t i = 0; i < count; i++)
        lines[i] = sum_line(l, t, i, weights);
    for (size_t mask = count / 2; mask; mask /= 2, llrs++) {
        weigh_values(own_priors, t.bits, mask, weights);
        for (size_t i = 0; i < count; i++)
            weighed[i] = (total){.peak = lines[i].peak + weights[i], .sum = lines[i].sum};
        llrs->f = llr_of(weighed, count, mask, 1);
    }
}

void KERNEL(extrinsic)(dm_queue *queue, const dm_extrinsic_args *a)
{
    const lines_of_table rows = rows_of_table(a->bits), columns = columns_of_table(a->bits);
    const size_t bits = (size_t)a->bits;
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        for (size_t i = 0; i < a->lists; i++) {
            const list l = list_of(strip(a->metrics, s) + (i << bits), bits, strip(a->kappa, s)->f);
            const vrow *high = strip(a->priors, s) + i * bits, *low = high + rows.bits;
            vrow *llrs = strip(a->llrs, s) + i * bits;
            half_of_bits(&l, rows, high, low, llrs);
            half_of_bits(&l, columns, low, high, llrs + rows.bits);
        }
}
