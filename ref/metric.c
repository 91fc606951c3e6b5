#include "ref/metric.h"

/* Re tr(G V) = Re sum over i and j of G[i][j] V[j][i] */
static double trace(const dm_detect_args *a, size_t frame, size_t item, size_t entry,
                    const double complex *v)
{
    const size_t order = (size_t)a->code.slots;
    double sum = 0;
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            sum += ref_real_product(ref_gram(a, frame, item, entry, i, j), v[j * order + i]);
    return sum;
}

double dm_ref_metric(const dm_detect_args *a, size_t frame, size_t item, uint32_t word)
{
    const dm_codebook *code = &a->code;
    double complex v[DM_REF_MATRIX] = {0};
    double sum = 0;
    switch (code->family) {
    case DM_FAMILY_CYCLIC:
        for (size_t k = 0; k < (size_t)code->entries; k++)
            sum +=
                ref_real_product(ref_gram(a, frame, item, 0, k, k), dm_ref_symbol(code, word, k));
        break;
    case DM_FAMILY_ALAMOUTI:
        for (size_t k = 0; k < (size_t)code->entries; k++) {
            dm_ref_alamouti_matrix(code, word, k, v);
            sum += trace(a, frame, item, k, v);
        }
        break;
    case DM_FAMILY_WEYL:
    case DM_FAMILY_UNITARY:
        dm_ref_codeword(code, word, v);
        sum = trace(a, frame, item, 0, v);
        break;
    }
    return sum;
}
