#include "core/check/case.h"
#include "core/fft_plan.h"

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
    *a = (dm_fft_args){c->blocks, count, fft->plan, dm_shape_value(c->shape, "inverse", 0),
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
    "fft",
    run_fft,
    set_up_fft,
    5e-7,
    .rms = true,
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
