/* The metric of every word. */
#include "ref/metric.h"

/* A metric is Re sum z[k] v[k]. This gives z[k], which comes from the samples: an entry of G's
 * diagonal, what one of an Alamouti matrix's two symbols meets, or an entry of G transposed. */
static double complex sample_term(const dm_metrics_args *a, size_t f, size_t i, size_t list,
                                  size_t k)
{
    const size_t order = (size_t)a->code.slots;
    switch (a->code.family) {
    case DM_FAMILY_CYCLIC: return ref_gram(a, f, i, 0, k, k);
    case DM_FAMILY_ALAMOUTI:
        return M_SQRT1_2 * (ref_gram(a, f, i, k, 0, list) +
                            (list ? -1 : 1) * conj(ref_gram(a, f, i, k, 1, 1 - list)));
    case DM_FAMILY_WEYL:
    case DM_FAMILY_UNITARY: return ref_gram(a, f, i, 0, k % order, k / order);
    }
    __builtin_unreachable();
}

/* Gives every v[k] of a metric, which come from the word: its symbols, or its matrix. */
static void word_terms(const dm_codebook *code, uint32_t word, double complex *v)
{
    switch (code->family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI:
        for (size_t k = 0; k < (size_t)code->entries; k++)
            v[k] = dm_ref_symbol(code, word, k);
        break;
    case DM_FAMILY_WEYL:
    case DM_FAMILY_UNITARY: dm_ref_codeword(code, word, v); break;
    }
}

/* One list of the sixteen frames of a block, which share each word. */
static void fill_list(const dm_metrics_args *a, size_t first_frame, size_t item, size_t list)
{
    const size_t words = (size_t)1 << dm_list_bits(&a->code);
    const size_t first_row = (item * dm_metric_lists(&a->code) + list) * words;
    double complex z[DM_LANES][DM_REF_MATRIX], v[DM_REF_MATRIX] = {0};
    const size_t terms = (size_t)dm_metric_terms(&a->code);
    for (size_t lane = 0; lane < DM_LANES; lane++)
        for (size_t k = 0; k < terms; k++)
            z[lane][k] = sample_term(a, first_frame + lane, item, list, k);
    for (uint32_t word = 0; word < words; word++) {
        word_terms(&a->code, word, v);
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
