/* Only the diagonal of G matters, and cyclic_search.h scores four words at a time. */
#include "kernels_cpu/cyclic_search.h"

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
            UNROLLED_IF_SHORT (size_t k = 0; k < slots; k++, earlier += 2 * rx, later += 2 * rx) {
                vc sum = c_dot(c_load(later, 0), c_load(earlier, 0));
                for (size_t n = 1; n < rx; n++)
                    sum = c_dot_add(c_load(later, n), c_load(earlier, n), sum);
                z[place_of(&a->code, k, shape)] = sum;
            }
            words[i].u = search_code(&a->code, &table, z, shape);
        }
    }
}

void KERNEL(cyclic)(dm_queue *queue, const dm_detect_args *args)
{
    const dm_detect_args a = *args;
    if (!(detect_if(&a, (known){1, 2}) || detect_if(&a, (known){1, 4}) ||
          detect_if(&a, (known){1, 8}) || detect_if(&a, (known){1, 16}) ||
          detect_if(&a, (known){2, 4}) || detect_if(&a, (known){2, 16}) ||
          detect_if(&a, (known){3, 8}) || detect_if(&a, (known){4, 16}) ||
          detect_if(&a, (known){1, 0}) || detect_if(&a, (known){2, 0}) ||
          detect_if(&a, (known){3, 0}) || detect_if(&a, (known){4, 0})))
        detect_all(&a, (known){0, 0}, a.rx);
}
