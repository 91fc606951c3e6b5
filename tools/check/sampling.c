/* Cases of importance sampling. An item is one pair of received matrices. */
#include "tools/check/case.h"

static void set_up_tilt(dm_case *c)
{
    dm_tilt_args *a = &c->args.tilt;
    *a = (dm_tilt_args){.blocks = c->blocks,
                        .count = dm_shape_value(c->shape, "count", 1),
                        .size = dm_shape_value(c->shape, "size", 1),
                        .rx = dm_shape_value(c->shape, "rx", 1),
                        .alike = !dm_shape_value(c->shape, "correlated", 0)};
    const size_t length = dm_tilt_length(2 * a->size), rows = 2 * a->count * a->size * a->rx;
    a->tilts = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * length * (a->alike ? 1 : a->rx));
    a->draws = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * rows);
    a->earlier = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, rows);
    a->later = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, rows);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = (double)(a->count * a->rx * 4 * (length - 2 * a->size));
    c->per_frame.flops = 2 * c->per_frame.operations;
}

DM_CASE_RUNNER(tilt)
const dm_kernel dm_tilt_cases = {
    .name = "tilt",
    .run = run_tilt,
    .set_up = set_up_tilt,
    .tolerance = 1e-5,
    .checks = DM_SHAPES("size:1/batch:1", "size:2/rx:3/count:5/correlated:1/batch:300",
                        "size:8/rx:8/count:4/batch:17", "size:32/rx:2/correlated:1",
                        "size:3/rx:64/count:2"),
    .timings = DM_SHAPES("size:8/rx:8/count:4/batch:16"),
    .quick = 1};

/* A mask of one random bit: three quarters of the decisions count. */
static void set_up_weigh(dm_case *c)
{
    dm_weigh_args *a = &c->args.weigh;
    *a = (dm_weigh_args){.blocks = c->blocks,
                         .count = dm_shape_value(c->shape, "count", 4),
                         .size = dm_shape_value(c->shape, "size", 1),
                         .rx = dm_shape_value(c->shape, "rx", 1),
                         .restart = !dm_shape_value(c->shape, "resume", 0)};
    const size_t rows = 2 * a->count * a->size * a->rx;
    a->slope = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->size * a->size);
    a->rival = dm_case_view(c, DM_INPUT, 1, 2);
    a->earlier = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, rows);
    a->later = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, rows);
    a->decided = dm_case_view(c, DM_INPUT, 2, a->count);
    a->sums = dm_case_view(c, DM_CLOSE, a->restart ? DM_FILL_GUARDS : DM_FILL_FLOATS, 1);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = (double)(a->count * a->size * a->rx * (4 * a->size + 3));
}

DM_CASE_RUNNER(weigh)
const dm_kernel dm_weigh_cases = {
    .name = "weigh",
    .run = run_weigh,
    .set_up = set_up_weigh,
    .tolerance = 2e-4, /* an exponent of 40 turns its own rounding into this much */
    .checks = DM_SHAPES("size:1/batch:1", "size:1/count:9/resume:1/batch:300",
                        "size:2/rx:3/batch:17", "size:8/rx:8", "size:3/rx:64/count:2"),
    .timings = DM_SHAPES("size:8/rx:8/count:4/batch:16"),
    .quick = 1};
