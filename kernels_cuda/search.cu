// A block takes a job. It sums the prefix's costs once, into shared memory; its threads then take
// the candidates for the last two entries, and drop each at the first l that rules it out.
// Neighbouring threads have neighbouring last entries, so they read the dense table in a row.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned CACHED = 2048; // values of l; few candidates get further

// A cost and the two entries, so that the least key is the first of the cheapest.
using Key = unsigned long long;

DEVICE unsigned cost_of(const dm_search_args &a, unsigned unit, unsigned l)
{
    if (a.dense)
        return __ldg(a.dense + (l - 1) * (a.unit_count + DM_LANES) + unit);
    return __ldg(a.costs + __ldg(a.units + unit) * l % static_cast<unsigned>(a.size));
}

DEVICE unsigned prefix_cost(const dm_search_args &a, const dm_search_job *job, unsigned l)
{
    unsigned sum = 0;
    for (unsigned k = 0; k + 2 < a.entries; k++)
        sum += cost_of(a, job->prefix[k], l);
    return sum;
}

__global__ void search_kernel(ARGS(dm_search_args) a)
{
    __shared__ unsigned prefix[CACHED];
    __shared__ Key block_best;
    const dm_search_job *job = a.jobs + blockIdx.x;
    const unsigned half = a.size / 2, units = a.unit_count, first = job->first,
                   lowest = job->sorted ? first : 0;
    Key best = Key{a.bound} << 32;
    for (unsigned l = 1 + threadIdx.x; l <= half && l <= CACHED; l += THREADS)
        prefix[l - 1] = prefix_cost(a, job, l);
    if (threadIdx.x == 0)
        block_best = best;
    __syncthreads();

    for (unsigned i = threadIdx.x, width = units - lowest; i < (job->end - first) * width;
         i += THREADS) {
        const unsigned x = first + i / width, y = lowest + i % width, bound = best >> 32;
        unsigned worst = job->sorted && y < x ? bound : 0;
        for (unsigned l = 1; l <= half && worst < bound; l++) {
            const unsigned cost = (l <= CACHED ? prefix[l - 1] : prefix_cost(a, job, l)) +
                                  cost_of(a, x, l) + cost_of(a, y, l);
            worst = cost > worst ? cost : worst;
        }
        if (worst < bound)
            best = Key{worst} << 32 | x << 16 | y;
    }
#pragma unroll
    for (int distance = WARP / 2; distance; distance /= 2) {
        const Key other = __shfl_xor_sync(FULL_WARP, best, distance);
        best = other < best ? other : best;
    }
    if (threadIdx.x % WARP == 0)
        atomicMin(&block_best, best);
    __syncthreads();
    if (threadIdx.x == 0)
        a.results[blockIdx.x] = {
            static_cast<uint32_t>(block_best >> 32),
            {static_cast<uint16_t>(block_best >> 16), static_cast<uint16_t>(block_best)}};
}

void search(dm_queue *queue, const dm_search_args *a)
{
    launch_blocks(queue, "search", search_kernel, a->count, THREADS, *a);
}

} // namespace dm
