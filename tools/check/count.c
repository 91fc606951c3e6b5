#include "tools/check/case.h"

#include <math.h>

/* An item is one word. */
static void set_up_count(dm_case *c)
{
    dm_count_args *a = &c->args.count;
    *a = (dm_count_args){.blocks = c->blocks,
                         .count = dm_shape_value(c->shape, "count", 1),
                         .restart = !dm_shape_value(c->shape, "resume", 0),
                         .whole_words = dm_shape_value(c->shape, "words", 0)};
    if (dm_shape_value(c->shape, "pruned", 0)) /* bytes of which the upper two in four are zero */
        a->active = (const uint8_t *)dm_case_array(c, DM_INPUT, 9, dm_divide_up(a->count, 4));
    const int bits = a->whole_words ? 2 : 32; /* so few that some words are right */
    a->sent = dm_case_view(c, DM_INPUT, bits, a->count);
    a->decided = dm_case_view(c, DM_INPUT, bits, a->count);
    a->errors = dm_case_view(c, DM_EXACT, 20, 1);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = 16 * (double)a->count;
}

DM_CASE_RUNNER(count)
const dm_kernel dm_count_cases = {
    .name = "count",
    .run = run_count,
    .set_up = set_up_count,
    .checks =
        DM_SHAPES("count:1/batch:1", "count:0", "count:77/resume:1/batch:300",
                  "count:31/pruned:1/batch:33", "words:1/count:19/resume:1/pruned:1/batch:33"),
    .timings = DM_SHAPES("count:128/batch:16"),
    .quick = 1};

/* An item is one cell of a message. */
static void set_up_count_blocks(dm_case *c)
{
    dm_count_blocks_args *a = &c->args.count_blocks;
    *a = (dm_count_blocks_args){.blocks = c->blocks,
                                .count = dm_shape_value(c->shape, "count", 1),
                                .cells = dm_shape_value(c->shape, "cells", 1)};
    const int bits =
        (int)dm_shape_value(c->shape, "bits", 32); /* with few, some blocks are right */
    a->sent_pitch = a->cells + 2;
    a->sent = dm_case_view(c, DM_INPUT, bits, a->count * a->sent_pitch);
    a->decided = dm_case_view(c, DM_INPUT, bits, a->count * a->cells);
    a->iterations_run = dm_case_view(c, DM_INPUT, 10, a->count);
    a->errors = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, 1);
    a->wrong_blocks = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, 1);
    a->iterations = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, 1);
    c->per_frame.items = (double)(a->count * a->cells);
    c->per_frame.operations = 16 * c->per_frame.items;
}

DM_CASE_RUNNER(count_blocks)
const dm_kernel dm_count_blocks_cases = {
    .name = "count_blocks",
    .run = run_count_blocks,
    .set_up = set_up_count_blocks,
    .checks = DM_SHAPES("batch:1", "cells:9/count:3/batch:300", "bits:1/cells:2/count:7/batch:33"),
    .timings = DM_SHAPES("cells:33/batch:16")};

/* An item is one frame. With the key `loss`, the losses are tiny floats that are scaled up by 2 to
 * that power, so that they span many magnitudes. The tallies start past 2^32. */
static void set_up_tally(dm_case *c)
{
    dm_tally_args *a = &c->args.tally;
    *a = (dm_tally_args){.blocks = c->blocks,
                         .first_block = dm_shape_value(c->shape, "first", 0),
                         .shift = (int)dm_shape_value(c->shape, "shift", 30)};
    const size_t tallies = ((a->first_block + c->blocks) >> a->shift) + 1;
    a->errors = dm_case_view(c, DM_INPUT, (int)dm_shape_value(c->shape, "bits", 1), 1);
    if (dm_shape_value(c->shape, "blocks", 0)) {
        a->wrong_blocks = dm_case_view(c, DM_INPUT, 20, 1);
        a->iterations = dm_case_view(c, DM_INPUT, 30, 1);
    }
    if (dm_shape_value(c->shape, "loss", 0)) {
        a->loss = dm_case_view(c, DM_INPUT, 30, 1); /* as floats, these bits are from 0 to 2 */
        a->loss_scale = ldexpf(1, (int)dm_shape_value(c->shape, "loss", 0));
    }
    a->tallies = (dm_tally *)dm_case_array(c, DM_EXACT, (int)dm_shape_value(c->shape, "start", 0),
                                           tallies * sizeof(dm_tally) / sizeof(dm_cell));
}

DM_CASE_RUNNER(tally)
const dm_kernel dm_tally_cases = {
    .name = "tally",
    .run = run_tally,
    .set_up = set_up_tally,
    .unbounded = true,
    .checks = DM_SHAPES("batch:1", "bits:2/shift:0/first:3/batch:48",
                        "bits:24/shift:2/first:5/batch:300", "bits:20/start:30/shift:1/batch:1100",
                        "blocks:1/loss:1/start:30/shift:1/batch:300", "loss:40/shift:0/batch:300"),
    .timings = DM_SHAPES("bits:1/batch:4096"),
    .quick = 1};
