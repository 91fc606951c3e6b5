// cuFFT wants interleaved complex numbers, so batches pass through a scratch array of them, laid
// out [point][transform] to keep both copies coalesced. It is small enough to stay in a recent
// GPU's second cache, and far below the size at which 32-bit plans fail. Batches are powers of
// two, so a few kept plans serve every tile.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr size_t SCRATCH_POINTS = size_t{1} << 21;

// A run is the sixteen transforms that a block has at one index; `first` counts runs.
template <bool INWARD>
__global__ void fft_copy_kernel(Extent extent, ARGS(dm_fft_args) a, unsigned first,
                                cufftComplex *scratch)
{
    const Place at = place(extent); // its block is the point, and its piece the run
    if (!at.inside)
        return;
    const unsigned run = first + at.piece, count = a.count, index = run % count;
    const Place frame = {run / count, at.lane, 0, true};
    cufftComplex &slot = scratch[(at.block * extent.pieces + at.piece) * DM_LANES + at.lane];
    if (INWARD) {
        const Complex z = Frame(a.in, frame).load(index * a.plan.points + at.block);
        slot = make_float2(z.re, z.im);
    } else {
        const cufftComplex z = slot;
        Frame(a.out, frame).store(index * a.out_pitch + at.block, {z.x, z.y});
    }
}

void forget_plans(dm_queue *queue)
{
    while (queue->plan_count)
        check(queue, cufftDestroy(queue->plans[--queue->plan_count].handle), "cufftDestroy");
}

static bool find_plan(dm_queue *queue, size_t points, size_t batch, cufftHandle *plan)
{
    for (size_t i = 0; i < queue->plan_count; i++)
        if (queue->plans[i].points == points && queue->plans[i].batch == batch) {
            *plan = queue->plans[i].handle;
            return true;
        }
    if (queue->plan_count == dm_queue::MAX_PLANS) {
        check(queue, cudaStreamSynchronize(queue->stream), "the work on the device");
        forget_plans(queue);
    }
    int size = static_cast<int>(points);
    const int stride = static_cast<int>(batch);
    if (!check(queue,
               cufftPlanMany(plan, 1, &size, &size, stride, 1, &size, stride, 1, CUFFT_C2C, stride),
               "cufftPlanMany"))
        return false;
    queue->plans[queue->plan_count++] = {points, batch, *plan};
    return check(queue, cufftSetStream(*plan, queue->stream), "cufftSetStream");
}

void fft(dm_queue *queue, const dm_fft_args *a)
{
    const size_t points = a->plan.points, total = a->blocks * a->count;
    if (ready(queue) && !queue->fft_scratch)
        check(queue,
              cudaMalloc(reinterpret_cast<void **>(&queue->fft_scratch),
                         SCRATCH_POINTS * sizeof(cufftComplex)),
              "allocating for the FFT");
    for (size_t first = 0, runs = 1; first < total && ready(queue); first += runs) {
        for (runs = 1; 2 * runs <= total - first && 2 * runs * DM_LANES * points <= SCRATCH_POINTS;)
            runs *= 2;
        cufftHandle plan = 0;
        cufftComplex *scratch = queue->fft_scratch;
        if (!find_plan(queue, points, runs * DM_LANES, &plan))
            return;
        launch(queue, "fft", fft_copy_kernel<true>, points, runs, *a, static_cast<unsigned>(first),
               scratch);
        check(queue,
              cufftExecC2C(plan, scratch, scratch, a->inverse ? CUFFT_INVERSE : CUFFT_FORWARD),
              "cufftExecC2C");
        launch(queue, "fft", fft_copy_kernel<false>, points, runs, *a, static_cast<unsigned>(first),
               scratch);
    }
}

} // namespace dm
