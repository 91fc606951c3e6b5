#include "ref/metric.h"

void dm_ref_best_symbols(const dm_codebook *code, double complex z[DM_LANES][DM_MAX_ENTRIES],
                         uint32_t words[DM_LANES])
{
    const size_t entries = (size_t)code->entries;
    double best[DM_LANES];
    double complex symbols[DM_MAX_ENTRIES];
    for (uint32_t word = 0; word < code->size; word++) {
        for (size_t k = 0; k < entries; k++)
            symbols[k] = dm_ref_symbol(code, word, k);
        for (size_t lane = 0; lane < DM_LANES; lane++) {
            double metric = 0;
            for (size_t k = 0; k < entries; k++)
                metric += ref_real_product(z[lane][k], symbols[k]);
            if (word == 0 || metric > best[lane]) {
                best[lane] = metric;
                words[lane] = word;
            }
        }
    }
}

/* argmax over l of Re sum over k of G[k][k] exp(j 2 pi u_k l / size) */
void dm_ref_cyclic(dm_queue *queue, const dm_detect_args *a)
{
    double complex z[DM_LANES][DM_MAX_ENTRIES];
    uint32_t words[DM_LANES] = {0};
    for (size_t f = 0; f < a->blocks * DM_LANES; f += DM_LANES)
        for (size_t item = 0; item < a->count; item++) {
            for (size_t lane = 0; lane < DM_LANES; lane++)
                for (size_t k = 0; k < (size_t)a->code.entries; k++)
                    z[lane][k] = ref_gram(a, f + lane, item, 0, k, k);
            dm_ref_best_symbols(&a->code, z, words);
            for (size_t lane = 0; lane < DM_LANES; lane++)
                dm_at(a->words, f + lane, item)->u = words[lane];
        }
}
