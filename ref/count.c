#include "ref/ref.h"

static uint32_t ones_in(uint32_t x)
{
    uint32_t ones = 0;
    for (; x; x >>= 1)
        ones += x & 1;
    return ones;
}

/* errors = the number of ones in sent XOR decided, or the number of words that differ */
void dm_ref_count(dm_queue *queue, const dm_count_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        uint32_t errors = a->restart ? 0 : dm_at(a->errors, f, 0)->u;
        for (size_t i = 0; i < a->count; i++) {
            if (a->active && !a->active[i])
                continue;
            const uint32_t differing = dm_at(a->sent, f, i)->u ^ dm_at(a->decided, f, i)->u;
            errors += a->whole_words ? differing != 0 : ones_in(differing);
        }
        dm_at(a->errors, f, 0)->u = errors;
    }
}

void dm_ref_count_blocks(dm_queue *queue, const dm_count_blocks_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        uint32_t errors = 0, wrong_blocks = 0, iterations = 0;
        for (size_t c = 0; c < a->count; c++) {
            const uint32_t errors_before = errors;
            for (size_t i = 0; i < a->cells; i++)
                errors += ones_in(dm_at(a->sent, f, c * a->sent_pitch + i)->u ^
                                  dm_at(a->decided, f, c * a->cells + i)->u);
            wrong_blocks += errors > errors_before;
            iterations += dm_at(a->iterations_run, f, c)->u;
        }
        dm_at(a->errors, f, 0)->u = errors;
        dm_at(a->wrong_blocks, f, 0)->u = wrong_blocks;
        dm_at(a->iterations, f, 0)->u = iterations;
    }
}

static void raise_to(uint64_t *most, uint64_t value)
{
    if (value > *most)
        *most = value;
}

static void add_loss(dm_tally *tally, uint64_t loss)
{
    const unsigned __int128 square = (unsigned __int128)loss * loss;
    tally->loss += loss;
    tally->squared_loss_high += (uint64_t)(square >> DM_LOSS_BITS);
    tally->squared_loss_low += (uint64_t)(square % (1 << DM_LOSS_BITS));
    raise_to(&tally->most_loss, loss);
}

/* Over frames with e errors: the number with e > 0, sum e, sum e^2 and max e. The last three are
 * also kept of the wrong blocks and of the loss. */
void dm_ref_tally(dm_queue *queue, const dm_tally_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        dm_tally *tally = &a->tallies[(a->first_block + f / DM_LANES) >> a->shift];
        const uint64_t errors = dm_at(a->errors, f, 0)->u;
        tally->frame_errors += errors > 0;
        tally->bit_errors += errors;
        tally->squared_errors += errors * errors;
        raise_to(&tally->most_errors, errors);
        if (a->wrong_blocks.rows) {
            const uint64_t wrong_blocks = dm_at(a->wrong_blocks, f, 0)->u;
            tally->block_errors += wrong_blocks;
            tally->squared_block_errors += wrong_blocks * wrong_blocks;
            raise_to(&tally->most_block_errors, wrong_blocks);
            tally->iterations += dm_at(a->iterations, f, 0)->u;
        }
        if (a->loss.rows)
            add_loss(tally, dm_loss_units(dm_at(a->loss, f, 0)->f * a->loss_scale));
    }
}
