#include "ref/metric.h"

/* Re tr(G S) sqrt 2 = Re (G00 + G11*) s1 + Re (G01 - G10*) s2, so each half of the word is the
 * best of all its codewords by itself. */
void dm_ref_alamouti(dm_queue *queue, const dm_detect_args *a)
{
    double complex z1[DM_LANES][DM_MAX_ENTRIES], z2[DM_LANES][DM_MAX_ENTRIES];
    uint32_t high[DM_LANES], low[DM_LANES];
    for (size_t f = 0; f < a->blocks * DM_LANES; f += DM_LANES)
        for (size_t i = 0; i < a->count; i++) {
            for (size_t lane = 0; lane < DM_LANES; lane++)
                for (size_t k = 0; k < (size_t)a->code.entries; k++) {
                    const size_t at = f + lane;
                    z1[lane][k] = ref_gram(a, at, i, k, 0, 0) + conj(ref_gram(a, at, i, k, 1, 1));
                    z2[lane][k] = ref_gram(a, at, i, k, 0, 1) - conj(ref_gram(a, at, i, k, 1, 0));
                }
            dm_ref_best_symbols(&a->code, z1, high);
            dm_ref_best_symbols(&a->code, z2, low);
            for (size_t lane = 0; lane < DM_LANES; lane++)
                dm_at(a->words, f + lane, i)->u = high[lane] << a->code.bits / 2 | low[lane];
        }
}
