/* The public hard detector. */
#include "core/api/context.h"
#include "core/api/inputs.h"
#include "core/code/families.h"
#include "diffmimo/kernels.h"

typedef struct {
    const float *earlier, *later;
    uint32_t *words;
    dm_cell *largest; /* on the host, packing finds the greatest sample */
} detect_arrays;

typedef struct {
    dm_detect_args args;
    detect_arrays arrays;
    bool kernel_prefetches;
    bool one_stream; /* each `later` is the next `earlier`, so the first operand holds both */
} detect_job;

enum { EARLIER, LATER, DECIDED, DETECT_OPERANDS };

/* The samples of the tile after the next. */
static dm_upcoming upcoming_samples(const dm_plain_tile *tile, const detect_job *job)
{
    const size_t frame = tile->first_frame + 2 * tile->blocks * DM_LANES;
    const size_t offset = frame * job->args.count * 2 * job->args.grid.item;
    return (dm_upcoming){.earlier = (const dm_cell *)job->arrays.earlier + offset,
                         .later = (const dm_cell *)job->arrays.later + offset};
}

static void detect_tile(const dm_plain_tile *tile, const void *data)
{
    const detect_job *job = data;
    dm_detect_args args = job->args;
    if (job->arrays.largest && !(job->arrays.largest->f <= DM_MOST_SAMPLE))
        return;
    if (job->kernel_prefetches)
        args.upcoming = upcoming_samples(tile, job);
    args.blocks = tile->blocks;
    args.earlier = tile->views[EARLIER];
    args.later = job->one_stream ? dm_skip(args.earlier, 2 * args.grid.item) : tile->views[LATER];
    args.words = tile->views[DECIDED];
    dm_detect_kernel_of(tile->device->backend, &args.code)(tile->device->queue, &args);
}

/* Detects `runs` runs of `run` consecutive words. Each run takes one lane of a tile. */
static dm_status detect_runs(dm_device *device, const dm_code *code, size_t rx,
                             detect_arrays arrays, size_t runs, size_t run, dm_error *error)
{
    const dm_grid grid = dm_plain_grid(&code->book, rx);
    const size_t matrix = 2 * grid.item;
    const bool host = dm_device_is_host(device);
    const detect_job job = {
        .args = {.count = run, .rx = rx, .code = dm_code_on(device, code), .grid = grid},
        .arrays = arrays,
        .kernel_prefetches = host && code->book.family == DM_FAMILY_WEYL && code->book.slots == 8,
        .one_stream = host && arrays.later == arrays.earlier + matrix};
    uint32_t *largest = arrays.largest ? &arrays.largest->u : NULL;
    const size_t overlap = job.one_stream ? matrix : 0;
    const dm_operand operands[DETECT_OPERANDS] = {
        [EARLIER] = {.in = arrays.earlier,
                     .cells = run * matrix + overlap,
                     .overlap = overlap,
                     .largest = largest,
                     .prefetch = !job.kernel_prefetches},
        [LATER] = {.in = arrays.later,
                   .cells = job.one_stream ? 0 : run * matrix,
                   .largest = largest,
                   .prefetch = !job.kernel_prefetches},
        [DECIDED] = {.out = arrays.words, .cells = run}};
    return dm_plain_run(device, runs, operands, DETECT_OPERANDS, detect_tile, &job, error);
}

/* How many consecutive words each lane of a tile takes, for matrices of this many cells. */
static size_t words_per_lane(const dm_device *device, size_t matrix_cells, bool one_stream)
{
    if (!dm_device_is_host(device))
        return 1; /* a GPU wants as many lanes as it can get */
    if (matrix_cells <= 32)
        return 16; /* sixteen decided words are transposed as whole vectors */
    if (one_stream)
        return 5; /* five words share six matrices, and the tile still fits the cache */
    return 1;     /* separate pairs of large matrices share nothing, and fill the cache */
}

dm_status dm_detect(dm_context *context, const dm_code *code, int rx, const float *earlier,
                    const float *later, size_t count, uint32_t *words, dm_error *error)
{
    if (!context || !code || !earlier || !later || !words)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(dm_check_antennas(rx, error));
    dm_device *device = &context->device;
    const size_t matrix = 2 * dm_plain_grid(&code->book, (size_t)rx).item;
    const bool host = dm_device_is_host(device);
    if (!host)
        DM_TRY(dm_check_samples(earlier, later, matrix * count, error));

    float energy;
    if (device->backend->plain_detect &&
        DM_RUN(device, plain_detect, .count = count, .rx = (size_t)rx,
               .code = dm_code_on(device, code), .earlier = (const dm_cell *)earlier,
               .later = (const dm_cell *)later, .words = words, .energy = &energy)) {
        const bool surely_within = energy < DM_MOST_SAMPLE * DM_MOST_SAMPLE;
        return surely_within ? DM_OK : dm_check_samples(earlier, later, matrix * count, error);
    }

    const size_t run = words_per_lane(device, matrix, later == earlier + matrix);
    const size_t runs = count / (run * DM_LANES) * DM_LANES, done = runs * run;
    dm_cell largest = {0};
    detect_arrays arrays = {
        .earlier = earlier, .later = later, .words = words, .largest = host ? &largest : NULL};
    DM_TRY(detect_runs(device, code, (size_t)rx, arrays, runs, run, error));
    arrays.earlier += done * matrix;
    arrays.later += done * matrix;
    arrays.words += done;
    DM_TRY(detect_runs(device, code, (size_t)rx, arrays, count - done, 1, error));
    return largest.f <= DM_MOST_SAMPLE ? DM_OK
                                       : dm_check_samples(earlier, later, matrix * count, error);
}
