/* At the SNRs where a simulation spends its time, most strips have no error at all, and one test
 * skips them. */
#include "kernels_cpu/count.h"

void KERNEL(count)(dm_queue *queue, const dm_count_args *args)
{
    const dm_count_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *sent = strip(a.sent, s), *decided = strip(a.decided, s);
        vu errors = a.restart ? splat_u(0) : strip(a.errors, s)->u;
        vu differing = splat_u(0);
        for (size_t i = 0; i < a.count; i++)
            differing |= sent[i].u ^ decided[i].u;
        for (size_t i = 0, end = nonzero(differing) ? a.count : 0; i < end; i++)
            if (!a.active || a.active[i]) {
                const vu wrong = sent[i].u ^ decided[i].u;
                errors += a.whole_words ? vmin_u(wrong, splat_u(1)) : ones(wrong);
            }
        strip(a.errors, s)->u = errors;
    }
}

void KERNEL(tally)(dm_queue *queue, const dm_tally_args *a)
{
    for (size_t s = 0; s < a->blocks * STRIPS; s++)
        add_to_tally(&a->tallies[(a->first_block + s / STRIPS) >> a->shift],
                     strip(a->errors, s)->u);
}
