/* At the SNRs where a simulation spends its time, most strips have no error at all, and one test
 * skips them. */
#include "kernels_cpu/count.h"

INLINE void count_errors(const dm_count_args a, const bool whole_words)
{
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *sent = strip(a.sent, s), *decided = strip(a.decided, s);
        vu errors = a.restart ? splat_u(0) : strip(a.errors, s)->u;
        vu differing = splat_u(0);
        for (size_t i = 0; i < a.count; i++)
            differing |= sent[i].u ^ decided[i].u;
        for (size_t i = 0, end = nonzero(differing) ? a.count : 0; i < end; i++)
            if (!a.active || a.active[i]) {
                const vu wrong = sent[i].u ^ decided[i].u;
                errors += whole_words ? vmin_u(wrong, splat_u(1)) : ones(wrong);
            }
        strip(a.errors, s)->u = errors;
    }
}

/* Wrong bits and wrong words are counted by separate loops, since one loop that chooses for each
 * word takes an eighth longer. */
void KERNEL(count)(dm_queue *queue, const dm_count_args *args)
{
    if (args->whole_words)
        count_errors(*args, true);
    else
        count_errors(*args, false);
}

void KERNEL(count_blocks)(dm_queue *queue, const dm_count_blocks_args *args)
{
    const dm_count_blocks_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        vu errors = splat_u(0), wrong_blocks = splat_u(0), iterations = splat_u(0);
        for (size_t c = 0; c < a.count; c++) {
            const vrow *sent = strip(a.sent, s) + c * a.sent_pitch;
            const vrow *decided = strip(a.decided, s) + c * a.cells;
            vu here = splat_u(0);
            for (size_t i = 0; i < a.cells; i++)
                here += ones(sent[i].u ^ decided[i].u);
            errors += here;
            wrong_blocks += vmin_u(here, splat_u(1));
            iterations += strip(a.iterations_run, s)[c].u;
        }
        strip(a.errors, s)->u = errors;
        strip(a.wrong_blocks, s)->u = wrong_blocks;
        strip(a.iterations, s)->u = iterations;
    }
}

static void add_blocks(dm_tally *tally, vu wrong_blocks, vu iterations)
{
    for (size_t lane = 0; lane < WIDTH; lane++) {
        const uint64_t wrong = wrong_blocks[lane];
        tally->block_errors += wrong;
        tally->squared_block_errors += wrong * wrong;
        tally->most_block_errors =
            wrong > tally->most_block_errors ? wrong : tally->most_block_errors;
        tally->iterations += iterations[lane];
    }
}

static void add_losses(dm_tally *tally, vf losses)
{
    for (size_t lane = 0; lane < WIDTH; lane++) {
        const uint64_t loss = dm_loss_units(losses[lane]);
        const dm_wide_square square = dm_square_of_loss(loss);
        tally->loss += loss;
        tally->squared_loss_high += square.high;
        tally->squared_loss_low += square.low;
        tally->most_loss = loss > tally->most_loss ? loss : tally->most_loss;
    }
}

INLINE dm_tally *tally_of(const dm_tally_args *a, size_t s)
{
    return &a->tallies[(a->first_block + s / STRIPS) >> a->shift];
}

void KERNEL(tally)(dm_queue *queue, const dm_tally_args *a)
{
    const size_t strips = a->blocks * STRIPS;
    for (size_t s = 0; s < strips; s++)
        add_to_tally(tally_of(a, s), strip(a->errors, s)->u);
    for (size_t s = 0; a->wrong_blocks.rows && s < strips; s++)
        add_blocks(tally_of(a, s), strip(a->wrong_blocks, s)->u, strip(a->iterations, s)->u);
    for (size_t s = 0; a->loss.rows && s < strips; s++)
        add_losses(tally_of(a, s), strip(a->loss, s)->f * a->loss_scale);
}
