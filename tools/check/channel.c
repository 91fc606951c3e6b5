/* Cases of the channel's kernels. An item is one complex output. */
#include "backend/multipath.h"
#include "tools/check/case.h"

static void set_up_synthesis(dm_case *c)
{
    dm_synthesis_args *a = &c->args.synthesis;
    *a = (dm_synthesis_args){.blocks = c->blocks,
                             .times = dm_shape_value(c->shape, "times", 26),
                             .rank = dm_shape_value(c->shape, "rank", 8),
                             .columns = dm_shape_value(c->shape, "tx", 1) *
                                        dm_shape_value(c->shape, "rx", 1)};
    a->weights = dm_case_table(c, a->times * a->rank);
    a->draws = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->columns * a->rank);
    a->out = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, 2 * a->times * a->columns);
    c->per_frame.items = (double)(a->times * a->columns);
    c->per_frame.operations = c->per_frame.items * 2 * (double)a->rank;
    c->per_frame.flops = c->per_frame.items * (4 * (double)a->rank - 2);
}

DM_CASE_RUNNER(synthesis)
const dm_kernel dm_synthesis_cases = {
    .name = "synthesis",
    .run = run_synthesis,
    .set_up = set_up_synthesis,
    .tolerance = 5e-6,
    .checks = DM_SHAPES("times:1/rank:1/batch:1", "tx:8/rx:8/times:26/rank:8/batch:17",
                        "rx:3/times:15/rank:60/batch:300", "tx:2/rx:64/times:3/rank:2",
                        "times:101/rank:7/batch:33", "rx:5/times:9/rank:11"),
    .timings =
        DM_SHAPES("tx:8/rx:8/times:26/rank:8/batch:16", "tx:8/rx:1/times:26/rank:8/batch:16",
                  "tx:8/rx:4/times:26/rank:8/batch:16", "tx:8/rx:16/times:26/rank:8/batch:16",
                  "tx:8/rx:64/times:26/rank:8/batch:16", "tx:8/rx:8/times:26/rank:60/batch:16"),
    .quick = 1};

static void set_up_response(dm_case *c)
{
    dm_response_args *a = &c->args.response;
    const size_t tx = dm_shape_value(c->shape, "tx", 1);
    *a = (dm_response_args){.blocks = c->blocks,
                            .groups = dm_shape_value(c->shape, "groups", 32),
                            .width = tx * dm_shape_value(c->shape, "gamma", 1),
                            .paths = dm_shape_value(c->shape, "paths", 6),
                            .tx = tx,
                            .rx = dm_shape_value(c->shape, "rx", 1)};
    a->phasors = dm_case_table(c, 2 * a->groups * a->width * a->paths);
    a->gains = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->paths * tx * a->rx);
    a->out = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, 2 * a->groups * a->width * a->rx);
    c->per_frame.items = (double)(a->groups * a->width * a->rx);
    c->per_frame.operations = c->per_frame.items * 4 * (double)a->paths;
    c->per_frame.flops = c->per_frame.items * (8 * (double)a->paths - 2);
}

DM_CASE_RUNNER(response)
const dm_kernel dm_response_cases = {
    .name = "response",
    .run = run_response,
    .set_up = set_up_response,
    .tolerance = 5e-6,
    .checks = DM_SHAPES("groups:1/paths:1/batch:1", "tx:2/gamma:2/batch:33",
                        "tx:3/gamma:5/groups:7/paths:18/rx:3/batch:17",
                        "tx:2/groups:5/paths:3/rx:64", "groups:9/batch:300"),
    .timings = DM_SHAPES("tx:2/gamma:2/groups:32/paths:6/rx:1/batch:16",
                         "tx:2/gamma:2/groups:32/paths:6/rx:4/batch:16",
                         "tx:2/gamma:2/groups:32/paths:6/rx:64/batch:16",
                         "tx:2/gamma:1/groups:48/paths:18/rx:1/batch:16"),
    .quick = 1};

enum { MAX_CASE_PATHS = 18, MARGIN = 2 * DM_PATH_TAPS };

/* Every third path has a whole delay; the others start up to half a filter early. */
static dm_tap_span random_filters(dm_case *c, dm_multipath_args *a)
{
    dm_path_filter filters[MAX_CASE_PATHS] = {0};
    for (size_t p = 0; p < a->paths; p++) {
        filters[p] = (dm_path_filter){.first = (int32_t)(dm_case_random(c) % DM_PATH_TAPS) -
                                               DM_PATH_TAPS / 2,
                                      .taps = p % 3 ? DM_PATH_TAPS : 1};
        for (int j = 0; j < filters[p].taps; j++)
            filters[p].weight[j] = (float)(int32_t)dm_case_random(c) * 0x1p-31F;
    }
    a->filters = dm_device_copy(c->device, filters, a->paths * sizeof *filters);
    return dm_tap_span_of(filters, a->paths);
}

static void set_up_multipath(dm_case *c)
{
    dm_multipath_args *a = &c->args.multipath;
    *a = (dm_multipath_args){.blocks = c->blocks,
                             .samples = dm_shape_value(c->shape, "samples", 64),
                             .paths = dm_shape_value(c->shape, "paths", 3),
                             .tx = dm_shape_value(c->shape, "tx", 1),
                             .rx = dm_shape_value(c->shape, "rx", 1),
                             .rank = dm_shape_value(c->shape, "rank", 1)};
    a->early = dm_shape_value(c->shape, "early", 0);
    const dm_multipath_costs costs = dm_multipath_costs_of(a, random_filters(c, a));
    a->signal_pitch = a->samples + 2 * (size_t)MARGIN;
    a->out_pitch = a->samples + c->guarded;
    a->weights = dm_case_table(c, a->samples * a->rank);
    if (a->weights && a->rank > 1) /* as in a Cholesky factor, some weight is exactly 0 */
        dm_device_zero(c->device, (float *)a->weights, sizeof *a->weights);
    a->draws = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->paths * a->tx * a->rx * a->rank);
    a->signal = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->tx * a->signal_pitch);
    a->signal = dm_skip(a->signal, a->signal.rows ? 2 * MARGIN : 0);
    a->out = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, 2 * a->rx * a->out_pitch);
    c->per_frame.items = (double)(a->samples * a->rx);
    c->per_frame.operations = (double)dm_min(costs.by_path, costs.summed);
    c->per_frame.flops = 2 * c->per_frame.operations;
}

DM_CASE_RUNNER(multipath)
const dm_kernel dm_multipath_cases = {
    .name = "multipath",
    .run = run_multipath,
    .set_up = set_up_multipath,
    .tolerance = 1e-5,
    .checks = DM_SHAPES("samples:1/paths:1/batch:1", "samples:61/paths:18/tx:2/rank:4/batch:17",
                        "samples:7/tx:3/rx:5/rank:2/batch:33", "samples:6/rx:64",
                        "samples:3/paths:2/batch:300", "samples:16/early:3/paths:18/rank:7",
                        "samples:16/early:7/paths:12/rx:2/rank:2", "samples:9/early:2/paths:12",
                        "samples:8/early:3/paths:2/rx:3/rank:3"),
    .timings = DM_SHAPES("samples:64/paths:18/rank:4/tx:2/rx:1/batch:16",
                         "samples:64/paths:18/rank:4/tx:2/rx:4/batch:16",
                         "samples:64/paths:18/rank:4/tx:2/rx:64/batch:16"),
    .quick = 1};

static void set_up_colour(dm_case *c)
{
    dm_colour_args *a = &c->args.colour;
    *a = (dm_colour_args){.blocks = c->blocks,
                          .paths = dm_shape_value(c->shape, "paths", 1),
                          .tx = dm_shape_value(c->shape, "tx", 1),
                          .rx = dm_shape_value(c->shape, "rx", 1),
                          .rank = dm_shape_value(c->shape, "rank", 1)};
    const size_t draws = a->paths * a->tx * a->rx * a->rank;
    a->tx_factor = a->tx > 1 ? dm_case_table(c, 2 * a->tx * a->tx) : NULL;
    a->rx_factor = a->rx > 1 ? dm_case_table(c, 2 * a->rx * a->rx) : NULL;
    if (dm_shape_value(c->shape, "direct", 0))
        a->shaping = (const dm_shaping *)dm_case_table(c, 3 * a->paths * a->rank);
    /* Timing runs it on its own output again and again, which must not grow or vanish. */
    a->draws = dm_case_view(c, DM_CLOSE, c->guarded ? DM_FILL_FLOATS : DM_FILL_ZEROS, 2 * draws);
    c->per_frame.items = (double)draws;
    c->per_frame.operations =
        (double)(draws * 2 * ((a->tx > 1) * (a->tx + 1) + (a->rx > 1) * (a->rx + 1)));
    c->per_frame.flops = 2 * c->per_frame.operations;
}

DM_CASE_RUNNER(colour)
const dm_kernel dm_colour_cases = {
    .name = "colour",
    .run = run_colour,
    .set_up = set_up_colour,
    .tolerance = 1e-5,
    .checks =
        DM_SHAPES("direct:1/batch:1", "tx:2/paths:3/rank:2/direct:1/batch:300", "rx:64/paths:2",
                  "tx:8/rx:8/rank:9/direct:1/batch:17", "tx:3/rx:5/rank:3/paths:2"),
    .timings = DM_SHAPES("tx:8/rx:8/rank:8/batch:16"),
    .quick = 1};

static void set_up_replay(dm_case *c)
{
    dm_replay_args *a = &c->args.replay;
    *a = (dm_replay_args){.blocks = c->blocks,
                          .cells = 2 * dm_shape_value(c->shape, "gains", 1),
                          .entries = dm_shape_value(c->shape, "entries", c->blocks * DM_LANES),
                          .first_entry = dm_shape_value(c->shape, "first", 0),
                          .block_step = dm_shape_value(c->shape, "step", DM_LANES),
                          .lane_step = dm_shape_value(c->shape, "span", 1)};
    const size_t offset = c->guarded; /* takes the table off every vector's alignment */
    a->pitch = a->cells + 2 * offset;
    a->table = dm_case_array(c, DM_INPUT, 30, a->entries * a->pitch + offset);
    a->table = a->table ? a->table + offset : NULL;
    a->out = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, a->cells);
    c->per_frame.items = (double)a->cells / 2;
}

DM_CASE_RUNNER(replay)
const dm_kernel dm_replay_cases = {
    .name = "replay",
    .run = run_replay,
    .set_up = set_up_replay,
    .checks = DM_SHAPES("entries:1/batch:1", "gains:3/entries:5/first:4/step:1/batch:33",
                        "gains:37/entries:41/first:7/step:32/batch:300", "gains:64/batch:32",
                        "gains:5/entries:90/first:2/step:48/span:3/batch:40"),
    .timings = DM_SHAPES("gains:64/batch:16")};
