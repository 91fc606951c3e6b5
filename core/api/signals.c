/* The public kernels that need no codebook: draws, channel synthesis and the FFT. */
#include "core/api/context.h"
#include "core/backend/fft_plan.h"

/* The most numbers that an array may have in one frame. The limit keeps every product of sizes from
 * overflowing. */
static const size_t MAX_PER_FRAME = (size_t)1 << 31;

/* With at least this many draws in a frame, SIMD along each frame is faster than SIMD across
 * frames. */
enum { LONG_FRAME = 128 };

typedef struct {
    uint64_t seed, first_frame;
    dm_generator generator;
    size_t count;
    float variance; /* negative for plain bits */
} draw_job;

static void draw_tile(const dm_plain_tile *tile, const void *data)
{
    const draw_job *job = data;
    const dm_stream stream = {.seed = job->seed,
                              .first_frame = job->first_frame + tile->first_frame,
                              .block_step = DM_LANES,
                              .generator = job->generator};
    if (job->variance < 0)
        DM_RUN(tile->device, words, .blocks = tile->blocks, .stream = stream, .count = job->count,
               .bits = 32, .out = tile->views[0]);
    else
        DM_RUN(tile->device, gaussian, .blocks = tile->blocks, .stream = stream,
               .count = job->count, .variance = job->variance, .out = tile->views[0]);
}

/* The tile kernels start at a multiple of 16 frames. This draws the frames before the next such
 * multiple: it draws their whole block, and unpacks it from the first wanted lane on. */
static dm_status draw_head(dm_device *device, draw_job job, size_t frames, size_t cells,
                           dm_cell *out, dm_error *error)
{
    const size_t skipped = job.first_frame % DM_LANES;
    job.first_frame -= skipped;
    const dm_plain_tile tile = {
        .device = device, .blocks = 1, .views = {dm_device_view(device, 1, cells)}};
    dm_cell *block = (dm_cell *)dm_device_view(device, 1, cells).rows;
    if (!device->exhausted) {
        draw_tile(&tile, &job);
        DM_RUN(device, unpack, .frames = DM_LANES, .cells = cells, .plain = block,
               .tile = tile.views[0]);
        dm_device_download(device, out, block + skipped * cells, frames * cells * sizeof *out);
    }
    const dm_status status = dm_device_finish(device, error);
    dm_device_release(device, 0);
    return status;
}

static dm_status draw(dm_context *context, draw_job job, size_t frames, void *out, dm_error *error)
{
    if (job.count > MAX_PER_FRAME)
        return DM_REFUSE(error, "a frame has at most 2^31 draws, not %zu", job.count);
    if (!frames || !job.count)
        return DM_OK;
    job.generator = context->generator;
    dm_device *device = &context->device;
    if (job.variance > 0 && device->backend->plain_gaussian && job.count >= LONG_FRAME) {
        DM_RUN(device, plain_gaussian, .frames = frames, .count = job.count,
               .stream = {.seed = job.seed,
                          .first_frame = job.first_frame,
                          .generator = job.generator},
               .variance = job.variance, .out = out);
        return DM_OK;
    }
    const size_t cells = job.variance < 0 ? job.count : 2 * job.count;
    const size_t head = dm_min(frames, -job.first_frame % DM_LANES);
    if (head)
        DM_TRY(draw_head(&context->device, job, head, cells, out, error));
    job.first_frame += head;
    const dm_operand rest = {.out = (dm_cell *)out + head * cells, .cells = cells};
    return dm_plain_run(&context->device, frames - head, &rest, 1, draw_tile, &job, error);
}

dm_status dm_draw_bits(dm_context *context, uint64_t seed, uint64_t first_frame, size_t frames,
                       size_t count, uint32_t *out, dm_error *error)
{
    if (!context || !out)
        return DM_NULL_ARGUMENT(error);
    return draw(
        context,
        (draw_job){.seed = seed, .first_frame = first_frame, .count = count, .variance = -1},
        frames, out, error);
}

dm_status dm_draw_gaussian(dm_context *context, uint64_t seed, uint64_t first_frame, size_t frames,
                           size_t count, float variance, float *out, dm_error *error)
{
    if (!context || !out)
        return DM_NULL_ARGUMENT(error);
    if (!(variance >= 1e-24F && variance <= 1e24F))
        return DM_REFUSE(error, "the variance is %g, not from 1e-24 to 1e24", (double)variance);
    return draw(
        context,
        (draw_job){.seed = seed, .first_frame = first_frame, .count = count, .variance = variance},
        frames, out, error);
}

static void synthesize_tile(const dm_plain_tile *tile, const void *job)
{
    const dm_synthesis_args *a = job;
    DM_RUN(tile->device, synthesis, .blocks = tile->blocks, .times = a->times, .rank = a->rank,
           .columns = 1, .weights = a->weights, .draws = tile->views[0], .out = tile->views[1]);
}

dm_status dm_synthesize(dm_context *context, const float *weights, size_t times, size_t rank,
                        const float *draws, size_t count, float *out, dm_error *error)
{
    if (!context || !weights || !draws || !out)
        return DM_NULL_ARGUMENT(error);
    if (!times || !rank || times > MAX_PER_FRAME / rank)
        return DM_REFUSE(error, "there are 1 to 2^31 weights, not %zu by %zu", times, rank);
    const dm_synthesis_args job = {
        .times = times,
        .rank = rank,
        .weights = dm_device_share(&context->device, weights, times * rank * sizeof *weights)};
    const dm_operand operands[] = {{.in = draws, .cells = 2 * rank},
                                   {.out = out, .cells = 2 * times}};
    return dm_plain_run(&context->device, count, operands, 2, synthesize_tile, &job, error);
}

static void transform_tile(const dm_plain_tile *tile, const void *job)
{
    dm_fft_args args = *(const dm_fft_args *)job;
    args.blocks = tile->blocks;
    args.in = tile->views[0];
    args.out = tile->views[1];
    tile->device->backend->fft(tile->device->queue, &args);
}

/* A device transforms in place, in pieces that bound its memory. */
static dm_status transform_on_device(dm_device *device, dm_plain_fft_args job, dm_error *error)
{
    enum { PIECE_BYTES = 128 << 20 };
    const size_t floats = 2 * job.points;
    const size_t most = dm_min(job.count, PIECE_BYTES / sizeof(float) / floats);
    float *piece = dm_device_reserve(device, most * floats * sizeof *piece);
    for (size_t first = 0; piece && first < job.count; first += most) {
        const size_t count = dm_min(most, job.count - first),
                     bytes = count * floats * sizeof *piece;
        dm_device_upload(device, piece, job.in + first * floats, bytes);
        DM_RUN(device, plain_fft, .count = count, .points = job.points, .inverse = job.inverse,
               .in = piece, .out = piece);
        dm_device_download(device, job.out + first * floats, piece, bytes);
    }
    const dm_status status = dm_device_finish(device, error);
    dm_device_release(device, 0);
    return status;
}

dm_status dm_fft_run(dm_context *context, const dm_fft *fft, bool inverse, const float *in,
                     size_t count, float *out, dm_error *error)
{
    if (!context || !fft || !in || !out)
        return DM_NULL_ARGUMENT(error);
    dm_device *device = &context->device;
    const size_t points = fft->plan.points;
    dm_plain_fft_args plain = {.count = count,
                               .points = points,
                               .split = &fft->split,
                               .inverse = inverse,
                               .in = in,
                               .out = out};
    if (device->backend->plain_fft && !dm_device_is_host(device))
        return transform_on_device(device, plain, error);
    if (device->backend->plain_fft && (fft->split.twiddles || dm_fft_is_short(points))) {
        plain.scratch = dm_device_scratch(device, dm_plain_fft_floats(points) * sizeof(float));
        if (!plain.scratch)
            return DM_OUT_OF_MEMORY(error);
        device->backend->plain_fft(device->queue, &plain);
        return DM_OK;
    }
    const dm_fft_args job = {.count = 1,
                             .plan = dm_fft_on(&context->device, fft),
                             .inverse = inverse,
                             .out_pitch = points};
    const dm_operand operands[] = {{.in = in, .cells = 2 * points},
                                   {.out = out, .cells = 2 * points}};
    return dm_plain_run(&context->device, count, operands, 2, transform_tile, &job, error);
}
