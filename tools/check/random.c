#include "tools/check/case.h"

enum { PHILOX_OPERATIONS = 102, SFC32_OPERATIONS = 9 };

double dm_output_operations(dm_generator generator)
{
    if (generator == DM_FAST)
        return SFC32_OPERATIONS + (double)PHILOX_OPERATIONS / DM_RUN_OUTPUTS;
    return PHILOX_OPERATIONS / 4.0;
}

double dm_gaussian_operations(dm_generator generator)
{
    const double output = dm_output_operations(generator);
    return generator == DM_FAST ? output + 30 : 2 * output + 34;
}

static void set_up_words(dm_case *c)
{
    const size_t count = dm_shape_value(c->shape, "count", 1),
                 bits = dm_shape_value(c->shape, "bits", 32);
    const size_t per_output = 32 / bits;
    const dm_stream stream = dm_case_stream(c);
    c->args.words = (dm_words_args){.blocks = c->blocks,
                                    .stream = stream,
                                    .first = dm_shape_value(c->shape, "first", 0),
                                    .count = count,
                                    .bits = (int)bits,
                                    .out = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, count)};
    c->per_frame.items = (double)count;
    c->per_frame.operations =
        (double)count * (2 + dm_output_operations(stream.generator) / (double)per_output);
}

DM_CASE_RUNNER(words)
const dm_kernel dm_words_cases = {
    .name = "words",
    .run = run_words,
    .set_up = set_up_words,
    .checks = DM_SHAPES(
        "count:1/batch:1", "count:37/first:3/batch:33", "bits:1/count:300/first:127/batch:17",
        "bits:3/count:95/first:41/batch:48", "bits:16/count:9/first:8589934001/batch:300",
        "bits:17/count:6/first:2", "fast:1/count:1/batch:1", "fast:1/count:150/first:61/batch:33",
        "fast:1/bits:3/count:700/first:41", "fast:1/bits:16/count:9/first:8589934001/batch:300"),
    .timings = DM_SHAPES("bits:32/count:128/batch:16", "bits:8/count:128/batch:16",
                         "fast:1/bits:32/count:128/batch:16"),
    .quick = 1};

/* An item is one real Gaussian. The longest check of the fast stream has about a dozen far draws.
 */
static void set_up_gaussian(dm_case *c)
{
    const size_t count = dm_shape_value(c->shape, "count", 1);
    const dm_stream stream = dm_case_stream(c);
    c->args.gaussian =
        (dm_gaussian_args){.blocks = c->blocks,
                           .stream = stream,
                           .first = dm_shape_value(c->shape, "first", 0),
                           .count = count,
                           .variance = 0.37F,
                           .out = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, 2 * count)};
    c->per_frame.items = 2 * (double)count;
    c->per_frame.operations = (double)count * dm_gaussian_operations(stream.generator);
}

DM_CASE_RUNNER(gaussian)
const dm_kernel dm_gaussian_cases = {
    .name = "gaussian",
    .run = run_gaussian,
    .set_up = set_up_gaussian,
    .tolerance = 2e-5, /* room for a GPU's hardware sine */
    .checks = DM_SHAPES("count:1/batch:1", "count:1/first:1", "count:6/first:3/batch:300",
                        "count:1001/first:4294967290/batch:33", "fast:1/count:1/batch:1",
                        "fast:1/count:7/first:61/batch:300",
                        "fast:1/count:4001/first:4294967290/batch:33"),
    .timings = DM_SHAPES("count:128/batch:16", "fast:1/count:128/batch:16"),
    .quick = 1};

static void set_up_plain_gaussian(dm_case *c)
{
    const size_t count = dm_shape_value(c->shape, "count", 1);
    dm_stream stream = dm_case_stream(c);
    stream.block_step = DM_LANES;
    dm_plain_gaussian_args *a = &c->args.plain_gaussian.direct;
    *a = (dm_plain_gaussian_args){
        .frames = c->frames,
        .count = count,
        .stream = stream,
        .variance = 0.37F,
        .out = (float *)dm_case_array(c, DM_CLOSE, DM_FILL_GUARDS, 2 * count * c->frames)};
    if (!c->device->backend->plain_gaussian)
        c->args.plain_gaussian.tiled =
            (dm_gaussian_args){.blocks = c->blocks,
                               .stream = stream,
                               .count = count,
                               .variance = a->variance,
                               .out = dm_device_view(c->device, c->blocks, 2 * count)};
    c->per_frame.items = 2 * (double)count;
    c->per_frame.operations = (double)count * dm_gaussian_operations(stream.generator);
}

static void run_plain_gaussian(const dm_case *c)
{
    dm_device *device = c->device;
    const dm_plain_gaussian_args *a = &c->args.plain_gaussian.direct;
    const dm_gaussian_args *tiled = &c->args.plain_gaussian.tiled;
    if (device->backend->plain_gaussian) {
        device->backend->plain_gaussian(device->queue, a);
        return;
    }
    device->backend->gaussian(device->queue, tiled);
    DM_RUN(device, unpack, .frames = a->frames, .cells = 2 * a->count, .plain = (dm_cell *)a->out,
           .tile = tiled->out);
}

const dm_kernel dm_plain_gaussian_cases = {
    .name = "plain_gaussian",
    .run = run_plain_gaussian,
    .set_up = set_up_plain_gaussian,
    .tolerance = 2e-5,
    .checks = DM_SHAPES("count:1/batch:1", "count:64/batch:2", "count:333/batch:19",
                        "fast:1/count:1/batch:1", "fast:1/count:128/batch:3",
                        "fast:1/count:4001/batch:33"),
    .timings = DM_SHAPES("count:128/batch:16", "count:2048/batch:1", "fast:1/count:128/batch:16",
                         "fast:1/count:2048/batch:1"),
    .quick = 1};

/* An item is one word. */
static void set_up_pick_words(dm_case *c)
{
    dm_pick_words_args *a = &c->args.pick_words;
    *a = (dm_pick_words_args){.blocks = c->blocks,
                              .count = dm_shape_value(c->shape, "count", 1),
                              .code = dm_case_code(c, false)};
    a->words = dm_case_view(c, DM_EXACT, 32, a->count);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = 7 * c->per_frame.items * (double)dm_metric_lists(&a->code);
}

DM_CASE_RUNNER(pick_words)
const dm_kernel dm_pick_words_cases = {
    .name = "pick_words",
    .run = run_pick_words,
    .set_up = set_up_pick_words,
    .checks = DM_SHAPES("words:3/batch:1", "words:120/count:37/batch:300", "words:65535/count:64",
                        "alamouti:1/words:63/count:9/batch:33"),
    .timings = DM_SHAPES("words:120/count:128/batch:16")};
