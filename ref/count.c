#include "ref/ref.h"

/* errors = the number of ones in sent XOR decided, or the number of words that differ */
void dm_ref_count(dm_queue *queue, const dm_count_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        uint32_t errors = a->restart ? 0 : dm_at(a->errors, f, 0)->u;
        for (size_t i = 0; i < a->count; i++) {
            if (a->active && !a->active[i])
                continue;
            const uint32_t differing = dm_at(a->sent, f, i)->u ^ dm_at(a->decided, f, i)->u;
            for (uint32_t x = a->whole_words ? differing != 0 : differing; x; x >>= 1)
                errors += x & 1;
        }
        dm_at(a->errors, f, 0)->u = errors;
    }
}

/* Over frames with e errors: the number with e > 0, sum e, sum e^2 and max e. */
void dm_ref_tally(dm_queue *queue, const dm_tally_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        dm_tally *tally = &a->tallies[(a->first_block + f / DM_LANES) >> a->shift];
        const uint64_t errors = dm_at(a->errors, f, 0)->u;
        tally->frame_errors += errors > 0;
        tally->bit_errors += errors;
        tally->squared_errors += errors * errors;
        if (errors > tally->most_errors)
            tally->most_errors = errors;
    }
}
