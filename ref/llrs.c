/* Log-likelihood ratios, and the information that they hold. */
#include "ref/ref.h"

#include <float.h>

/* One list of metrics of one frame, and the bit whose LLR is wanted. */
typedef struct {
    size_t frame, bits, bit;
    double kappa;
    dm_view metrics, priors; /* the rows of `priors` may be NULL */
} question;

static bool bit_of(size_t number, size_t bits, size_t bit)
{
    return number >> (bits - 1 - bit) & 1;
}

/* kappa m_j, plus ln of the prior of each other bit of j over the prior of its likelier value */
static double log_likelihood(const question *q, size_t j)
{
    double sum = q->kappa * dm_at(q->metrics, q->frame, j)->f;
    for (size_t other = 0; q->priors.rows && other < q->bits; other++) {
        const double prior = dm_at(q->priors, q->frame, other)->f;
        const double in_favour = bit_of(j, q->bits, other) ? -prior : prior;
        if (other != q->bit && in_favour < 0)
            sum += fmax(in_favour, DM_LEAST_LOG_LIKELIHOOD);
    }
    return sum;
}

/* ln of the sum of the likelihoods of the numbers j whose bit has this value */
static double log_sum(const question *q, bool value)
{
    const size_t numbers = (size_t)1 << q->bits;
    double peak = -INFINITY, sum = 0;
    for (size_t j = 0; j < numbers; j++)
        if (bit_of(j, q->bits, q->bit) == value)
            peak = fmax(peak, log_likelihood(q, j));
    for (size_t j = 0; j < numbers; j++)
        if (bit_of(j, q->bits, q->bit) == value)
            sum += exp(log_likelihood(q, j) - peak);
    return peak + log(sum);
}

static float llr_of(const question *q)
{
    return (float)fmax(fmin(log_sum(q, 0) - log_sum(q, 1), FLT_MAX), -FLT_MAX);
}

void dm_ref_llrs(dm_queue *queue, const dm_llrs_args *a)
{
    const size_t bits = (size_t)a->bits, word_bits = a->lists * bits;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++)
            for (size_t b = 0; b < word_bits; b++) {
                const size_t list = i * a->lists + b / bits;
                const float llr = llr_of(&(question){.frame = f,
                                                     .bits = bits,
                                                     .bit = b % bits,
                                                     .kappa = dm_kappa_of_word(a, i),
                                                     .metrics = dm_skip(a->metrics, list << bits)});
                const bool negated = a->sent.rows && bit_of(dm_at(a->sent, f, i)->u, word_bits, b);
                dm_at(a->llrs, f, i * word_bits + b)->f = negated ? -llr : llr;
            }
}

void dm_ref_extrinsic(dm_queue *queue, const dm_extrinsic_args *a)
{
    const size_t bits = (size_t)a->bits;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t list = 0; list < a->lists; list++)
            for (size_t b = 0; b < bits; b++)
                dm_at(a->llrs, f, list * bits + b)->f =
                    llr_of(&(question){.frame = f,
                                       .bits = bits,
                                       .bit = b,
                                       .kappa = dm_at(a->kappa, f, 0)->f,
                                       .metrics = dm_skip(a->metrics, list << bits),
                                       .priors = dm_skip(a->priors, list * bits)});
}

/* loss = the sum of log2(1 + exp(-L)) */
void dm_ref_information(dm_queue *queue, const dm_information_args *a)
{
    const size_t bits = (size_t)a->bits;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        double loss = a->restart ? 0 : dm_at(a->loss, f, 0)->f;
        for (size_t i = 0; i < a->count * bits; i++) {
            const double llr = dm_at(a->llrs, f, i)->f;
            if (!a->active || a->active[i / bits])
                loss += (fmax(-llr, 0) + log1p(exp(-fabs(llr)))) / M_LN2;
        }
        dm_at(a->loss, f, 0)->f = (float)fmin(loss, FLT_MAX);
    }
}
