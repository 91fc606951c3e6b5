/* Detection of Weyl codes on tiles, by the search of weyl_search.h. */
#include "kernels_cpu/pruned.h"
#include "kernels_cpu/weyl_search.h"

INLINE void detect_all(const dm_detect_args *a, const size_t order, const bool rate_two)
{
    const size_t rx = a->rx, count = a->count, rows = 2 * order * rx;
    dm_upcoming upcoming = a->upcoming;
    for (size_t s = 0; s < a->blocks * STRIPS; s++) {
        const vrow *earlier = strip(a->earlier, s), *later = strip(a->later, s);
        vrow *words = strip(a->words, s);
        for (size_t i = 0; i < count; i++)
            words[i].u =
                detect_weyl(earlier + i * rows, later + i * rows, rx, order, rate_two, &upcoming);
    }
}

/* Specialises the detector for each rate. */
INLINE void detect_at_rate(const dm_detect_args *a, const size_t order, bool rate_two)
{
    if (rate_two)
        detect_all(a, order, true);
    else
        detect_all(a, order, false);
}

/* The 8x8 detector is not inlined, so that the compiler allocates its registers apart from the
 * others'. */
__attribute__((noinline)) static void detect_8x8(const dm_detect_args *a, bool rate_two)
{
    if (rate_two && a->expected.rows)
        KERNEL(pruned_weyl)(a);
    else
        detect_at_rate(a, 8, rate_two);
}

void KERNEL(weyl)(dm_queue *queue, const dm_detect_args *a)
{
    const bool rate_two = a->code.bits > a->code.slots;
    if (a->code.slots == 2)
        detect_at_rate(a, 2, rate_two);
    else if (a->code.slots == 4)
        detect_at_rate(a, 4, rate_two);
    else
        detect_8x8(a, rate_two);
}
