/* Detection of Alamouti codes. The matrix is orthogonal, so its two codewords can be decided apart.
 * With the earlier samples (a0, a1) and the later (b0, b1), they come from cyclic searches on b0*
 * a0 + a1* b1 and on b0* a1 - a0* b1. */
#include "kernels_cpu/correlate.h"
#include "kernels_cpu/cyclic_shapes.h"
#include "kernels_cpu/pruned.h"

INLINE void detect_all(const dm_detect_args *a, const known shape, const size_t rx)
{
    const size_t length = entries_of(&a->code, shape);
    vc z1[DM_MAX_ENTRIES] = {0}, z2[DM_MAX_ENTRIES] = {0};
    tiny_table table;
    spread_table(&a->code, &table, shape);
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        const vrow *earlier = strip(a->earlier, s), *later = strip(a->later, s);
        vrow *words = strip(a->words, s);
        for (size_t i = 0; i < a->count; i++) {
            UNROLLED_IF_SHORT (size_t k = 0; k < length; k++) {
                const size_t row = 2 * (i * a->grid.item + k * a->grid.entry);
                const size_t place = place_of(&a->code, k, shape);
                combine(earlier + row, later + row, a->grid.slot, rx, &z1[place], &z2[place]);
            }
            words[i].u = search_code(&a->code, &table, z1, shape) << (uint32_t)a->code.bits / 2 |
                         search_code(&a->code, &table, z2, shape);
        }
    }
}

void KERNEL(alamouti)(dm_queue *queue, const dm_detect_args *args)
{
    const dm_detect_args a = *args;
    TINY_ALAMOUTI_CODES(DETECT_AND_RETURN_IF_TINY)
    if (a.expected.rows && is_worth_pruning(&a.code)) {
        KERNEL(pruned_alamouti)(args);
        return;
    }
    if (detect_if(&a, (known){.entries = 1}) || detect_if(&a, (known){.entries = 3}))
        return;
    detect_all(&a, (known){0}, a.rx);
}
