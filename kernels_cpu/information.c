/* The information that LLRs lack. The loss of a bit is log2(1 + 2^-|x|), plus |x| if its LLR x, in
 * bits, favours the wrong value. The first terms of many bits are multiplied before one logarithm
 * is taken, so a bit costs one exponential. */
#include "kernels_cpu/elementary.h"

#include <float.h>

enum { MOST_FACTORS = 96 }; /* each is at most 2, so their product stays finite */

void KERNEL(information)(dm_queue *queue, const dm_information_args *args)
{
    const dm_information_args a = *args;
    const size_t bits = (size_t)a.bits, words_at_once = MOST_FACTORS / bits;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *llrs = strip(a.llrs, s);
        vf nats = splat(0);
        for (size_t first = 0; first < a.count; first += words_at_once) {
            vf product = splat(1), against = splat(0);
            for (size_t i = first; i < lesser(first + words_at_once, a.count); i++)
                for (size_t b = 0; b < bits && (!a.active || a.active[i]); b++) {
                    const vf llr = llrs[i * bits + b].f;
                    const vf odds = power_of_two(vmax(vabs(llr) * -LOG2_E, splat(-40)));
                    product = mul_add(product, odds, product);
                    against -= vmin(llr, splat(0));
                }
            nats += against + logarithm(product);
        }
        const vf before = a.restart ? splat(0) : strip(a.loss, s)->f;
        strip(a.loss, s)->f = vmin(mul_add(nats, splat(LOG2_E), before), splat(FLT_MAX));
    }
}
