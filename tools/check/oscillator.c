/* Cases of the oscillators' kernels. An item is one complex output. */
#include "tools/check/case.h"

static uint64_t random_turns(dm_case *c)
{
    const uint64_t high = dm_case_random(c);
    return high << 32 | dm_case_random(c);
}

/* The walk's steps are up to 1.2 turns, so that their sums wrap around. */
static void set_up_oscillator(dm_case *c)
{
    dm_oscillator_args *a = &c->args.oscillator;
    *a = (dm_oscillator_args){
        .blocks = c->blocks, .count = dm_shape_value(c->shape, "count", 1), .restart = true};
    a->first_turn = random_turns(c);
    a->turn_step = random_turns(c);
    if (dm_shape_value(c->shape, "walk", 0))
        a->steps = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, a->count);
    a->walk = dm_case_view(c, DM_PRIVATE, DM_FILL_GUARDS, 1);
    a->out = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, 2 * a->count);
    if (dm_shape_value(c->shape, "resume", 0) && !c->device->exhausted) {
        c->kernel->run(c);
        a->restart = false;
    }
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = (a->steps.rows ? 24 : 17) * c->per_frame.items;
}

DM_CASE_RUNNER(oscillator)
const dm_kernel dm_oscillator_cases = {.name = "oscillator",
                                       .run = run_oscillator,
                                       .set_up = set_up_oscillator,
                                       .tolerance = 5e-6,
                                       .checks = DM_SHAPES("batch:1", "count:200/resume:1",
                                                           "walk:1/count:7/batch:300",
                                                           "walk:1/count:200/resume:1/batch:17"),
                                       .timings = DM_SHAPES("walk:1/count:128/batch:16")};

/* With `ofdm`, the samples lie antenna by antenna, as in the time domain. */
static void set_up_mix(dm_case *c)
{
    dm_mix_args *a = &c->args.mix;
    *a = (dm_mix_args){.blocks = c->blocks,
                       .count = dm_shape_value(c->shape, "count", 1),
                       .rx = dm_shape_value(c->shape, "rx", 1)};
    const bool ofdm = dm_shape_value(c->shape, "ofdm", 0);
    a->instant_pitch = ofdm ? 1 : a->rx;
    a->antenna_pitch = ofdm ? a->count : 1;
    a->phasors = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->count);
    /* Timing runs it on its own output again and again, which must not grow or vanish. */
    a->samples = dm_case_view(c, DM_CLOSE, c->guarded ? DM_FILL_FLOATS : DM_FILL_ZEROS,
                              2 * a->count * a->rx);
    c->per_frame.items = (double)(a->count * a->rx);
    c->per_frame.operations = 4 * c->per_frame.items;
    c->per_frame.flops = 6 * c->per_frame.items;
}

DM_CASE_RUNNER(mix)
const dm_kernel dm_mix_cases = {
    .name = "mix",
    .run = run_mix,
    .set_up = set_up_mix,
    .tolerance = 2e-6,
    .checks = DM_SHAPES("batch:1", "count:9/rx:3/batch:300", "ofdm:1/count:12/rx:5/batch:17"),
    .timings = DM_SHAPES("count:16/rx:8/batch:16")};
