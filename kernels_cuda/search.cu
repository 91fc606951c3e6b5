// A job's candidates for the last two entries are cut into slices, so that a large job fills the
// GPU and no thread runs for long. A CUDA block takes a slice. It sums the prefix's first costs
// into shared memory; its threads then drop each candidate at the first l that rules it out.
// Neighbouring threads have neighbouring last entries, so they read the dense table in a row.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr unsigned CACHED = 512; // values of l; few candidates get further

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

// While the search runs, each job's result holds its least key.
DEVICE Key &key_of(const dm_search_args &a, unsigned job)
{
    return reinterpret_cast<Key *>(a.results)[job];
}

__global__ void begin_search_kernel(Extent extent, ARGS(dm_search_args) a)
{
    const unsigned job = cuda_block(extent) * THREADS + threadIdx.x;
    if (job < a.count)
        key_of(a, job) = Key{a.bound} << 32;
}

// A thread tries `depth` candidates.
__global__ void search_kernel(Extent extent, ARGS(dm_search_args) a, unsigned slices,
                              unsigned depth)
{
    __shared__ unsigned prefix[CACHED];
    const unsigned index = cuda_block(extent) / slices, slice = cuda_block(extent) % slices;
    const dm_search_job *job = a.jobs + index;
    const unsigned half = a.size / 2, first = job->first, lowest = job->sorted ? first : 0;
    const unsigned width = a.unit_count - lowest, candidates = (job->end - first) * width;
    const unsigned start = slice * depth * THREADS, end = min(start + depth * THREADS, candidates);
    if (start >= candidates)
        return;
    for (unsigned l = 1 + threadIdx.x; l <= half && l <= CACHED; l += THREADS)
        prefix[l - 1] = prefix_cost(a, job, l);
    __syncthreads();

    volatile const Key &best = key_of(a, index); // which other slices lower meanwhile
    for (unsigned i = start + threadIdx.x; i < end; i += THREADS) {
        const unsigned x = first + i / width, y = lowest + i % width;
        // An equal cost may still win, if it comes first.
        const unsigned bound = min(static_cast<unsigned>(best >> 32) + 1, a.bound);
        unsigned worst = job->sorted && y < x ? bound : 0;
        for (unsigned l = 1; l <= half && worst < bound; l++) {
            const unsigned cost = (l <= CACHED ? prefix[l - 1] : prefix_cost(a, job, l)) +
                                  cost_of(a, x, l) + cost_of(a, y, l);
            worst = cost > worst ? cost : worst;
        }
        if (worst < bound)
            atomicMin(&key_of(a, index), Key{worst} << 32 | x << 16 | y);
    }
}

__global__ void end_search_kernel(Extent extent, ARGS(dm_search_args) a)
{
    const unsigned job = cuda_block(extent) * THREADS + threadIdx.x;
    if (job >= a.count)
        return;
    const Key best = key_of(a, job);
    a.results[job] = {.cost = static_cast<uint32_t>(best >> 32),
                      .last = {static_cast<uint16_t>(best >> 16), static_cast<uint16_t>(best)}};
}

void search(dm_queue *queue, const dm_search_args *a)
{
    const size_t thread_operations = size_t{1} << 22;
    const size_t per_candidate = a->size / 2 * a->entries * 16,
                 candidates = a->span * a->unit_count;
    const size_t depth =
        std::clamp<size_t>(thread_operations / per_candidate, 1, divide_up(candidates, THREADS));
    const size_t slices = divide_up(candidates, depth * THREADS);
    const Grid each_job = {.name = "search", .cuda_blocks = divide_up(a->count, THREADS)};
    launch_grid(queue, each_job, begin_search_kernel, *a);
    launch_grid(queue,
                Grid{.name = "search",
                     .cuda_blocks = a->count * slices,
                     .operations = static_cast<double>(depth * per_candidate)},
                search_kernel, *a, static_cast<unsigned>(slices), static_cast<unsigned>(depth));
    launch_grid(queue, each_job, end_search_kernel, *a);
}

} // namespace dm
