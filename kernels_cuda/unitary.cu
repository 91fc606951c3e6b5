// The search is a matrix product, with its argmax fused. A CUDA block takes one item of sixteen
// frames, whose correlations stay in shared memory. A thread scores four words in four frames, so
// eight loads of sixteen bytes feed sixty-four multiply-adds.
#include "kernels_cuda/correlate.cuh"

#include <cfloat>

namespace dm
{

constexpr unsigned ROW_THREADS = DM_LANES / WIDE, SEARCHERS = THREADS / ROW_THREADS, WORDS = 4;

struct alignas(16) Quarter {
    float of[WIDE];
};

// Scores WORDS words from `first` on. Past the code's end it scores the last word again, which then
// cannot win.
DEVICE void score_words(const dm_codebook &code, const Quarter (*cells)[ROW_THREADS],
                        unsigned quarter, unsigned first, float metrics[WORDS][WIDE])
{
    const unsigned last = code.size - 1;
    for (unsigned i = 0; i < dm_word_cells(&code); i += 4) {
        const Quarter c[4] = {cells[i][quarter], cells[i + 1][quarter], cells[i + 2][quarter],
                              cells[i + 3][quarter]};
#pragma unroll
        for (unsigned w = 0; w < WORDS; w++) {
            const float4 v = __ldg(
                reinterpret_cast<const float4 *>(dm_unitary_word(&code, min(first + w, last)) + i));
#pragma unroll
            for (unsigned f = 0; f < WIDE; f++) {
                const float half = fmaf(c[1].of[f], v.y, fmaf(c[0].of[f], v.x, metrics[w][f]));
                metrics[w][f] = fmaf(c[3].of[f], v.w, fmaf(c[2].of[f], v.z, half));
            }
        }
    }
}

template <unsigned CELLS>
__global__ void __launch_bounds__(THREADS) unitary_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    // With the memory used twice over, three CUDA blocks of the largest code fit in 100 KB.
    __shared__ union {
        Quarter cells[CELLS][ROW_THREADS];
        struct {
            float scores[SEARCHERS][DM_LANES];
            unsigned words[SEARCHERS][DM_LANES];
        } found;
    } shared;
    auto &cells = shared.cells;
    auto &scores = shared.found.scores;
    auto &words = shared.found.words;
    const unsigned count = a.count, item = cuda_block(extent) % count, order = a.code.slots;
    const unsigned lane = threadIdx.x % DM_LANES;
    const Place at = {cuda_block(extent) / count, lane, item, true};
    for (unsigned e = threadIdx.x / DM_LANES; 2 * e < dm_word_cells(&a.code);
         e += WORKERS_OF_FRAME) {
        const Complex c = e < order * order
                              ? correlation(a, at, item * a.grid.item, e / order, e % order)
                              : Complex{};
        cells[size_t{2} * e][lane / WIDE].of[lane % WIDE] = c.re;
        cells[2 * e + 1][lane / WIDE].of[lane % WIDE] = c.im;
    }
    __syncthreads();

    const unsigned searcher = threadIdx.x / ROW_THREADS, quarter = threadIdx.x % ROW_THREADS;
    float best[WIDE] = {-FLT_MAX, -FLT_MAX, -FLT_MAX, -FLT_MAX};
    unsigned word[WIDE] = {};
    for (unsigned first = searcher * WORDS; first < a.code.size; first += SEARCHERS * WORDS) {
        float metrics[WORDS][WIDE] = {};
        score_words(a.code, cells, quarter, first, metrics);
#pragma unroll
        for (unsigned i = 0; i < WORDS * WIDE; i++) {
            const unsigned w = i / WIDE, f = i % WIDE;
            word[f] = metrics[w][f] > best[f] ? first + w : word[f];
            best[f] = fmaxf(metrics[w][f], best[f]);
        }
    }
    __syncthreads();
#pragma unroll
    for (unsigned f = 0; f < WIDE; f++) {
        scores[searcher][quarter * WIDE + f] = best[f];
        words[searcher][quarter * WIDE + f] = word[f];
    }
    __syncthreads();

    if (threadIdx.x < DM_LANES) {
        unsigned winner = 0;
        for (unsigned s = 1; s < SEARCHERS; s++)
            winner = scores[s][lane] > scores[winner][lane] ? s : winner;
        Frame(a.words, at)[item].u = words[winner][lane];
    }
}

void unitary(dm_queue *queue, const dm_detect_args *a)
{
    const size_t cells = dm_word_cells(&a->code), share = divide_up(a->code.size, SEARCHERS);
    const Grid grid = {.name = "unitary",
                       .cuda_blocks = a->blocks * a->count,
                       .operations =
                           FEW_OPERATIONS + static_cast<double>(cells * (6 * share + a->rx))};
    // The smallest kernel that fits the code is taken, so that shared memory leaves room for more
    // CUDA blocks.
    launch_grid(queue, grid, cells <= 128 ? unitary_kernel<128> : unitary_kernel<512>, *a);
}

} // namespace dm
