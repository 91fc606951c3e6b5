// cuFFT takes plain arrays as they are. A tile's numbers are not interleaved, so its transforms
// pass through a scratch array, laid out as [point][transform] to keep both copies coalesced. The
// scratch array is small enough to stay in a recent GPU's L2 cache, and far below the size at which
// 32-bit plans fail. Batches are powers of two, so a few kept plans serve every tile.
#include "kernels_cuda/device.cuh"

#include <bit>

namespace dm
{

constexpr size_t MOST_SCRATCH_POINTS = size_t{1} << 21;

// A run is the sixteen transforms that a block has at one index; `first` counts runs.
template <bool INWARD>
__global__ void fft_copy_kernel(Extent extent, ARGS(dm_fft_args) a, unsigned first,
                                cufftComplex *scratch)
{
    const Place at = place<WIDE>(extent); // here `block` numbers the point, and `piece` the run
    if (!at.inside)
        return;
    const unsigned run = first + at.piece, count = a.count, index = run % count;
    const Place frames = {.block = run / count, .lane = at.lane};
    auto *slots = reinterpret_cast<float4 *>(
        scratch + (at.block * extent.pieces + at.piece) * DM_LANES + at.lane);
    if (INWARD) {
        const Wide z = WideFrame(a.in, frames).load(index * a.plan.points + at.block);
        slots[0] = make_float4(z.of[0].re, z.of[0].im, z.of[1].re, z.of[1].im);
        slots[1] = make_float4(z.of[2].re, z.of[2].im, z.of[3].re, z.of[3].im);
    } else {
        const float4 low = slots[0], high = slots[1];
        const Wide z = {{{low.x, low.y}, {low.z, low.w}, {high.x, high.y}, {high.z, high.w}}};
        WideFrame(a.out, frames).store(index * a.out_pitch + at.block, z);
    }
}

void forget_plans(dm_queue *queue)
{
    while (queue->plan_count)
        check(queue, cufftDestroy(queue->plans[--queue->plan_count].handle), "cufftDestroy");
}

struct Batch {
    size_t points, count;
    bool inner; // [point][transform], and not [transform][point]
};

static bool find_plan(dm_queue *queue, Batch batch, cufftHandle *plan)
{
    for (size_t i = 0; i < queue->plan_count; i++) {
        const auto &kept = queue->plans[i];
        *plan = kept.handle;
        if (kept.points == batch.points && kept.batch == batch.count &&
            kept.batch_inner == batch.inner)
            return true;
    }
    if (queue->plan_count == dm_queue::MAX_PLANS) {
        check(queue, cudaStreamSynchronize(queue->stream), "the work on the device");
        forget_plans(queue);
    }
    int size = static_cast<int>(batch.points);
    const int count = static_cast<int>(batch.count);
    const int stride = batch.inner ? count : 1, distance = batch.inner ? 1 : size;
    if (!check(queue,
               cufftPlanMany(plan, 1, &size, &size, stride, distance, &size, stride, distance,
                             CUFFT_C2C, count),
               "cufftPlanMany"))
        return false;
    queue->plans[queue->plan_count++] = {
        .points = batch.points, .batch = batch.count, .batch_inner = batch.inner, .handle = *plan};
    return check(queue, cufftSetStream(*plan, queue->stream), "cufftSetStream");
}

static void transform(dm_queue *queue, Batch batch, bool inverse, const void *in, void *out)
{
    cufftHandle plan = 0;
    if (ready(queue) && find_plan(queue, batch, &plan))
        check(queue,
              cufftExecC2C(plan, static_cast<cufftComplex *>(const_cast<void *>(in)),
                           static_cast<cufftComplex *>(out),
                           inverse ? CUFFT_INVERSE : CUFFT_FORWARD),
              "cufftExecC2C");
}

void try_cufft(dm_queue *queue)
{
    const Batch batch = {.points = 64, .count = 2};
    const size_t bytes = batch.points * batch.count * sizeof(cufftComplex);
    void *data = nullptr;
    if (!ready(queue) || !check(queue, cudaMalloc(&data, bytes), "allocating for the FFT"))
        return;
    check(queue, cudaMemsetAsync(data, 0, bytes, queue->stream), "cudaMemsetAsync");
    transform(queue, batch, false, data, data);
    check(queue, cudaStreamSynchronize(queue->stream), "cuFFT's first transform");
    check(queue, cudaFree(data), "cudaFree");
}

// Allocates the scratch array. It takes at most an eighth of the free memory, but always enough for
// one run.
static void reserve_scratch(dm_queue *queue, size_t points)
{
    size_t free_bytes = 0, total = 0;
    if (queue->fft_scratch_points >= points * DM_LANES || !ready(queue))
        return;
    check(queue, cudaFree(queue->fft_scratch), "cudaFree");
    queue->fft_scratch = nullptr;
    check(queue, cudaMemGetInfo(&free_bytes, &total), "cudaMemGetInfo");
    size_t wanted =
        std::clamp(free_bytes / 8 / sizeof(cufftComplex), points * DM_LANES, MOST_SCRATCH_POINTS);
    const auto allocate = [&] {
        return cudaMalloc(reinterpret_cast<void **>(&queue->fft_scratch),
                          wanted * sizeof(cufftComplex));
    };
    cudaError_t status = allocate();
    while (status == cudaErrorMemoryAllocation && wanted > points * DM_LANES) {
        cudaGetLastError(); // another process may have taken what was free
        wanted = std::max(wanted / 8, points * DM_LANES);
        status = allocate();
    }
    queue->fft_scratch_points = wanted;
    check(queue, status, "allocating for the FFT");
}

void fft(dm_queue *queue, const dm_fft_args *a)
{
    const size_t points = a->plan.points, total = a->blocks * a->count;
    reserve_scratch(queue, points);
    cufftComplex *scratch = queue->fft_scratch;
    const size_t most_runs = queue->fft_scratch_points / (points * DM_LANES);
    for (size_t first = 0; first < total && ready(queue);) {
        const size_t runs = std::bit_floor(std::min(total - first, most_runs));
        const Work work = {
            .name = "fft", .blocks = points, .pieces = runs, .frames_per_thread = WIDE};
        launch(queue, work, fft_copy_kernel<true>, *a, static_cast<unsigned>(first), scratch);
        transform(queue, {.points = points, .count = runs * DM_LANES, .inner = true}, a->inverse,
                  scratch, scratch);
        launch(queue, work, fft_copy_kernel<false>, *a, static_cast<unsigned>(first), scratch);
        first += runs;
    }
}

void plain_fft(dm_queue *queue, const dm_plain_fft_args *a)
{
    if (a->count)
        transform(queue, {.points = a->points, .count = a->count}, a->inverse, a->in, a->out);
}

} // namespace dm
