#include "core/backend/fft_plan.h"
#include "tools/check/case.h"

#include <math.h>

/* The real operations of kernels_cpu/butterflies.h, and four for each twiddle. */
static double operations_of(const dm_fft_plan *plan)
{
    static const double butterfly[] = {
        [2] = 4, [3] = 12, [4] = 16, [5] = 32, [6] = 36, [8] = 52, [16] = 160};
    double sum = 0, points = (double)plan->points, transforms = 1;
    for (int pass = 0; pass < plan->passes; pass++) {
        const double radix = plan->radix[pass], count = points / radix;
        sum += transforms * (count * butterfly[plan->radix[pass]] + (count - 1) * (radix - 1) * 4);
        transforms *= radix;
        points = count;
    }
    return sum;
}

/* An item is one transform. Its flops are the customary 5 N log2 N, as FFTW counts them. */
static void set_up_fft(dm_case *c)
{
    const size_t points = dm_shape_value(c->shape, "points", 64),
                 count = dm_shape_value(c->shape, "count", 1);
    dm_fft_args *a = &c->args.fft;
    dm_fft *fft;
    if (dm_fft_create(points, &fft, NULL) != DM_OK) {
        c->device->exhausted = true;
        return;
    }
    *a = (dm_fft_args){.blocks = c->blocks,
                       .count = count,
                       .plan = fft->plan,
                       .inverse = dm_shape_value(c->shape, "inverse", 0),
                       .out_pitch = points + c->guarded};
    a->plan.twiddles = dm_device_copy(c->device, fft->twiddles, fft->twiddle_count * sizeof(float));
    dm_fft_free(fft);
    a->in = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * count * points);
    a->out = dm_case_view(c, DM_CLOSE, DM_FILL_GUARDS, 2 * count * a->out_pitch);
    c->per_frame.items = (double)count;
    c->per_frame.operations = (double)count * operations_of(&a->plan);
    c->per_frame.flops = (double)(count * points) * 5 * log2((double)points);
}

DM_CASE_RUNNER(fft)
const dm_kernel dm_fft_cases = {
    .name = "fft",
    .run = run_fft,
    .set_up = set_up_fft,
    .tolerance = 5e-7,
    .device_tolerance = 1e-6, /* cuFFT is reported at up to 4e-7 */
    .rms = true,
    .nominal_flops = true,
    .checks = DM_SHAPES(
        "points:2/batch:1", "points:3/inverse:1", "points:4/count:3/batch:300", "points:5",
        "points:6/inverse:1", "points:8/inverse:1", "points:16/inverse:1", "points:9/batch:17",
        "points:10/inverse:1", "points:25/inverse:1", "points:32", "points:36",
        "points:48/count:2/batch:33", "points:48/inverse:1", "points:60/inverse:1", "points:64",
        "points:64/inverse:1/count:2", "points:128/batch:17", "points:128/inverse:1",
        "points:256/inverse:1", "points:360", "points:1024", "points:1536/inverse:1"),
    .timings = DM_SHAPES("points:64/batch:16", "points:48/batch:16", "points:128/batch:16",
                         "points:60/batch:16", "points:256/batch:16", "points:1024/batch:16",
                         "points:1536/batch:16", "points:4096/batch:16"),
    .quick = 3};

/* The split, with its tables in the device's care. */
static dm_fft_split copy_split(dm_device *device, const dm_fft *fft)
{
    dm_fft_split split = fft->split;
    if (!split.twiddles)
        return split;
    dm_fft_side *sides[] = {&split.down, &split.across};
    for (size_t i = 0; i < DM_COUNT(sides); i++)
        sides[i]->twiddles = dm_device_copy(device, sides[i]->twiddles,
                                            2 * dm_side_points(*sides[i]) * sizeof(float));
    const size_t floats = dm_split_twiddle_floats(&split);
    split.twiddles = dm_device_copy(device, split.twiddles, floats * sizeof(float));
    return split;
}

static void set_up_plain_fft(dm_case *c)
{
    const size_t points = dm_shape_value(c->shape, "points", 64), cells = 2 * points * c->frames;
    const bool inverse = dm_shape_value(c->shape, "inverse", 0);
    dm_fft *fft;
    if (dm_fft_create(points, &fft, NULL) != DM_OK) {
        c->device->exhausted = true;
        return;
    }
    dm_plain_fft_args *a = &c->args.plain_fft.direct;
    *a = (dm_plain_fft_args){.count = c->frames, .points = points, .inverse = inverse};
    a->in = (float *)dm_case_array(c, DM_INPUT, DM_FILL_FLOATS, cells);
    a->out = (float *)dm_case_array(c, DM_CLOSE, DM_FILL_GUARDS, cells);
    if (c->device->backend->plain_fft) {
        c->args.plain_fft.split = copy_split(c->device, fft);
        a->scratch = dm_device_allocate(c->device, dm_plain_fft_floats(points) * sizeof(float));
    } else {
        dm_fft_args *tiled = &c->args.plain_fft.tiled;
        *tiled = (dm_fft_args){.blocks = c->blocks,
                               .count = 1,
                               .plan = fft->plan,
                               .inverse = inverse,
                               .in = dm_device_view(c->device, c->blocks, 2 * points),
                               .out = dm_device_view(c->device, c->blocks, 2 * points)};
        tiled->plan.twiddles =
            dm_device_copy(c->device, fft->twiddles, fft->twiddle_count * sizeof(float));
    }
    c->per_frame.items = 1;
    c->per_frame.operations = operations_of(&fft->plan);
    c->per_frame.flops = (double)points * 5 * log2((double)points);
    dm_fft_free(fft);
}

static void run_plain_fft(const dm_case *c)
{
    dm_device *device = c->device;
    dm_plain_fft_args a = c->args.plain_fft.direct;
    const dm_fft_args *tiled = &c->args.plain_fft.tiled;
    a.split = &c->args.plain_fft.split;
    if (device->backend->plain_fft) {
        device->backend->plain_fft(device->queue, &a);
        return;
    }
    DM_RUN(device, pack, .frames = a.count, .cells = 2 * a.points, .plain = (dm_cell *)a.in,
           .tile = tiled->in);
    device->backend->fft(device->queue, tiled);
    DM_RUN(device, unpack, .frames = a.count, .cells = 2 * a.points, .plain = (dm_cell *)a.out,
           .tile = tiled->out);
}

const dm_kernel dm_plain_fft_cases = {
    .name = "plain_fft",
    .run = run_plain_fft,
    .set_up = set_up_plain_fft,
    .tolerance = 5e-7,
    .device_tolerance = 1e-6,
    .rms = true,
    .nominal_flops = true,
    .checks = DM_SHAPES(
        "points:48/batch:1", "points:48/inverse:1/batch:3", "points:60/batch:2",
        "points:64/batch:17", "points:64/inverse:1/batch:1", "points:80/inverse:1/batch:5",
        "points:96/batch:2", "points:100/inverse:1/batch:2", "points:128/batch:2",
        "points:256/batch:2", "points:360/batch:2", "points:512/inverse:1/batch:1",
        "points:600/batch:1", "points:1024/batch:1", "points:1536/batch:1",
        "points:2048/inverse:1/batch:1", "points:4/batch:9", "points:8/inverse:1/batch:16",
        "points:12/batch:37", "points:12/inverse:1/batch:1", "points:16/batch:17",
        "points:300/batch:2", "points:300/inverse:1/batch:1", "points:1200/inverse:1/batch:1",
        "points:3072/batch:1"),
    .timings = DM_SHAPES("points:64/batch:16", "points:1024/batch:16", "points:48/batch:16",
                         "points:128/batch:16", "points:4096/batch:16", "points:1024/batch:1",
                         "points:12/batch:256", "points:1200/batch:16"),
    .quick = 2};
