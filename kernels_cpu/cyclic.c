/* Only the diagonal of G matters, and cyclic_search.h scores four words at a time. */
#include "kernels_cpu/cyclic_search.h"

INLINE void detect_all(const dm_detect_args *a, const size_t entries, const size_t rx)
{
    const size_t slots = entries ? entries : (size_t)a->code.entries;
    vc z[DM_MAX_ENTRIES] = {0};
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        const vrow *earlier = strip(a->earlier, s), *later = strip(a->later, s);
        vrow *words = strip(a->words, s);
        for (size_t i = 0; i < a->count; i++) {
            UNROLL for (size_t k = 0; k < slots; k++, earlier += 2 * rx, later += 2 * rx) {
                vc sum = c_dot(c_load(later, 0), c_load(earlier, 0));
                for (size_t n = 1; n < rx; n++)
                    sum = c_dot_add(c_load(later, n), c_load(earlier, n), sum);
                z[place_of(&a->code, k, entries)] = sum;
            }
            words[i].u = search_code(&a->code, z, entries);
        }
    }
}

INLINE void detect_fixed(const dm_detect_args *a, const size_t entries)
{
    a->rx == 1 ? detect_all(a, entries, 1) : detect_all(a, entries, a->rx);
}

void KERNEL(cyclic)(dm_queue *queue, const dm_detect_args *args)
{
    const dm_detect_args a = *args;
    switch (fixed_entries(&a.code)) {
    case 1: detect_fixed(&a, 1); break;
    case 2: detect_fixed(&a, 2); break;
    case 3: detect_fixed(&a, 3); break;
    case 4: detect_fixed(&a, 4); break;
    case 5: detect_all(&a, 5, a.rx); break;
    case 6: detect_all(&a, 6, a.rx); break;
    case 8: detect_all(&a, 8, a.rx); break;
    default: detect_all(&a, 0, a.rx);
    }
}
