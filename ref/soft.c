/* Soft decisions. */
#include "ref/metric.h"

#include <float.h>

/* The factors of Re sum z[k] v[k] on the samples' side: G transposed, its diagonal, or what one of
 * an Alamouti matrix's two symbols meets. */
static size_t correlate(const dm_metrics_args *a, size_t f, size_t i, size_t list,
                        double complex *z)
{
    const size_t order = (size_t)a->code.slots, entries = (size_t)a->code.entries;
    if (a->code.family == DM_FAMILY_CYCLIC) {
        for (size_t k = 0; k < entries; k++)
            z[k] = ref_gram(a, f, i, 0, k, k);
        return entries;
    }
    if (a->code.family == DM_FAMILY_ALAMOUTI) {
        for (size_t k = 0; k < entries; k++)
            z[k] = M_SQRT1_2 * (ref_gram(a, f, i, k, 0, list) +
                                (list ? -1 : 1) * conj(ref_gram(a, f, i, k, 1, 1 - list)));
        return entries;
    }
    for (size_t k = 0; k < order * order; k++)
        z[k] = ref_gram(a, f, i, 0, k % order, k / order);
    return order * order;
}

/* One list of the sixteen frames of a block, which share each word. */
static void fill_list(const dm_metrics_args *a, size_t first_frame, size_t item, size_t list)
{
    const size_t words = (size_t)1 << dm_list_bits(&a->code);
    const size_t first_row = (item * dm_metric_lists(&a->code) + list) * words;
    double complex z[DM_LANES][DM_REF_MATRIX], v[DM_REF_MATRIX] = {0};
    size_t terms = 0;
    for (size_t lane = 0; lane < DM_LANES; lane++)
        terms = correlate(a, first_frame + lane, item, list, z[lane]);
    for (uint32_t word = 0; word < words; word++) {
        if (!a->code.entries)
            dm_ref_codeword(&a->code, word, v);
        for (size_t k = 0; k < (size_t)a->code.entries; k++)
            v[k] = dm_ref_symbol(&a->code, word, k);
        for (size_t lane = 0; lane < DM_LANES; lane++) {
            double metric = 0;
            for (size_t k = 0; k < terms; k++)
                metric += ref_real_product(z[lane][k], v[k]);
            dm_at(a->words, first_frame + lane, first_row + word)->f = (float)metric;
        }
    }
}

/* m_j = Re tr(G V_j) */
void dm_ref_metrics(dm_queue *queue, const dm_metrics_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f += DM_LANES)
        for (size_t item = 0; item < a->count; item++)
            for (size_t list = 0; list < dm_metric_lists(&a->code); list++)
                fill_list(a, f, item, list);
}

/* ln sum exp(kappa m_j) over the words j with j & mask == wanted */
static double log_sum(const dm_llrs_args *a, size_t f, size_t item, size_t mask, size_t wanted)
{
    const size_t words = (size_t)1 << a->bits;
    double peak = -INFINITY, sum = 0;
    for (size_t j = 0; j < words; j++)
        if ((j & mask) == wanted)
            peak = fmax(peak, dm_at(a->metrics, f, item * words + j)->f);
    for (size_t j = 0; j < words; j++)
        if ((j & mask) == wanted)
            sum += exp(a->kappa * (dm_at(a->metrics, f, item * words + j)->f - peak));
    return a->kappa * peak + log(sum);
}

/* L = ln sum over bit 0 of exp(kappa m_j) - ln sum over bit 1 of the same */
void dm_ref_llrs(dm_queue *queue, const dm_llrs_args *a)
{
    const size_t bits = (size_t)a->bits;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++)
            for (size_t b = 0; b < bits; b++) {
                const size_t mask = (size_t)1 << (bits - 1 - b);
                const double llr = log_sum(a, f, i, mask, 0) - log_sum(a, f, i, mask, mask);
                dm_at(a->llrs, f, i * bits + b)->f = (float)fmax(fmin(llr, FLT_MAX), -FLT_MAX);
            }
}
