/* Picks the words of a code without bits. Such a code has fewer than 2^16 words, so the upper half
 * of a product with its size comes from two products of 32 bits. */
#include "kernels_cpu/simd.h"

/* floor(x size / 2^32) */
INLINE vu scaled(vu x, uint32_t size)
{
    return ((x >> 16) * size + ((x & 0xFFFF) * size >> 16)) >> 16;
}

void KERNEL(pick_words)(dm_queue *queue, const dm_pick_words_args *a)
{
    const uint32_t size = a->code.size, half_bits = (uint32_t)dm_list_bits(&a->code);
    const bool has_halves = dm_metric_lists(&a->code) == 2;
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        vrow *words = strip(a->words, s);
        for (size_t i = 0, count = a->count; i < count; i++) {
            const vu x = words[i].u, first = scaled(x, size);
            words[i].u = has_halves ? (vu)(first << half_bits | scaled(x * size, size)) : first;
        }
    }
}
