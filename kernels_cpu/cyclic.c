/* Detection of cyclic codes. Only the diagonal of G = later^H earlier matters, and cyclic_search.h
 * scores four words at a time. */
#include "kernels_cpu/correlate.h"
#include "kernels_cpu/cyclic_shapes.h"
#include "kernels_cpu/pruned.h"

INLINE void detect_all(const dm_detect_args *a, const known shape, const size_t rx)
{
    const size_t slots = entries_of(&a->code, shape);
    vc z[DM_MAX_ENTRIES] = {0};
    tiny_table table;
    spread_table(&a->code, &table, shape);
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        const vrow *earlier = strip(a->earlier, s), *later = strip(a->later, s);
        vrow *words = strip(a->words, s);
        for (size_t i = 0; i < a->count; i++) {
            UNROLLED_IF_SHORT (size_t k = 0; k < slots; k++, earlier += 2 * rx, later += 2 * rx)
                z[place_of(&a->code, k, shape)] = dot_antennas(later, earlier, rx);
            words[i].u = search_code(&a->code, &table, z, shape);
        }
    }
}

void KERNEL(cyclic)(dm_queue *queue, const dm_detect_args *args)
{
    const dm_detect_args a = *args;
    TINY_CYCLIC_CODES(DETECT_AND_RETURN_IF_TINY)
    if (a.expected.rows && is_worth_pruning(&a.code)) {
        KERNEL(pruned_cyclic)(args);
        return;
    }
    if (detect_if(&a, (known){.entries = 1}) || detect_if(&a, (known){.entries = 2}) ||
        detect_if(&a, (known){.entries = 3}) || detect_if(&a, (known){.entries = 4}))
        return;
    detect_all(&a, (known){0}, a.rx);
}
