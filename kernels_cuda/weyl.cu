// The Weyl detectors of weyl.cuh, on a tile.
#include "kernels_cuda/weyl.cuh"

namespace dm
{

struct TileSamples {
    Frame before, after;
    unsigned rx;

    DEVICE TileSamples(const dm_detect_args &a, Place at, unsigned item)
        : before(Frame(a.earlier, at).from(item * a.grid.item)),
          after(Frame(a.later, at).from(item * a.grid.item)), rx(a.rx)
    {
    }

    DEVICE Complex earlier(unsigned slot, unsigned n) const { return before.load(slot * rx + n); }
    DEVICE Complex later(unsigned slot, unsigned n) const { return after.load(slot * rx + n); }
};

__global__ void weyl_quad_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    if (at.inside)
        Frame(a.words, at)[at.piece].u =
            detect_quad(TileSamples(a, at, at.piece), a.code.slots, a.code.bits);
}

__global__ void weyl_4x4_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    if (at.inside)
        Frame(a.words, at)[at.piece].u = detect_4x4(TileSamples(a, at, at.piece));
}

// Pieces come in pairs, which are the halves of one warp.
__global__ void __launch_bounds__(THREADS) weyl_8x8_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    const unsigned word = detect_8x8(TileSamples(a, at, at.piece / 2));
    if (at.inside && at.piece % 2 == 0)
        Frame(a.words, at)[at.piece / 2].u = word;
}

// g A_k, times sqrt 2 for k >= 2; k is a constant wherever this is called.
DEVICE Quad times_leader(Quad g, unsigned k)
{
#pragma unroll
    for (unsigned row = 0; row < 4; row += 2) {
        const Complex x = g.at[row], y = k % 2 ? times_i(g.at[row + 1]) : g.at[row + 1];
        const Complex difference = k < 4 ? x - y : times_i(x - y);
        g.at[row] = k < 2 ? x : x + y;
        g.at[row + 1] = k < 2 ? y : difference;
    }
    return g;
}

// The 36 cosets from `first` on, for one Pauli matrix of the first factor.
DEVICE Best search_cosets(const Square &g, unsigned first)
{
    Best best;
    for (unsigned second = 0; second < 24 && first + second / 4 * 6 < DM_WEYL_COSETS; second++) {
        const Quad q = contract(g, FACTORS.at[second]);
        const unsigned coset = first + second / 4 * 6;
#pragma unroll
        for (unsigned k = 0; k < 6; k++) {
            const Quad turned = times_leader(q, k);
            if (coset + k < DM_WEYL_COSETS)
                best.consider(turned, score_of(turned) * (k < 2 ? 1 : SQRT_HALF),
                              256 * (coset + k) + 4 * (second % 4));
        }
    }
    return best;
}

constexpr unsigned WORKERS = 32; // for each frame: eight values of (e, a), by four Pauli matrices

// A CUDA block takes one item of sixteen frames.
__global__ void __launch_bounds__(WORKERS *DM_LANES)
    weyl_cosets_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    __shared__ Complex g[4][4][4][DM_LANES]; // by the digits of its three factors
    __shared__ float scores[WORKERS][DM_LANES];
    __shared__ unsigned words[WORKERS][DM_LANES];
    const unsigned count = a.count, item = cuda_block(extent) % count,
                   worker = threadIdx.x / DM_LANES, lane = threadIdx.x % DM_LANES;
    const Place at = {cuda_block(extent) / count, lane, item, true};
    if (worker < 16) {
        Quad q = {};
        correlate<2>(TileSamples(a, at, item), (worker & 8) / 2 + (worker & 2),
                     (worker & 4) + worker % 2 * 2, &q);
#pragma unroll
        for (unsigned e = 0; e < 4; e++)
            g[worker / 4][worker % 4][e][lane] = q.at[e];
    }
    __syncthreads();

    const Quad u = FACTORS.at[worker % 24];
    const Complex eta = worker < 24 ? Complex{1, 0} : Complex{SQRT_HALF, SQRT_HALF};
    Square mine;
#pragma unroll
    for (unsigned i = 0; i < 16; i++)
        mine.at[i / 4].at[i % 4] =
            eta * trace({{g[0][i / 4][i % 4][lane], g[1][i / 4][i % 4][lane],
                          g[2][i / 4][i % 4][lane], g[3][i / 4][i % 4][lane]}},
                        u);
    const Best best = search_cosets(mine, worker / 4 * 36);
    scores[worker][lane] = best.score;
    words[worker][lane] = best.word + 16 * (worker % 4) + resolve(best.quad, 4, 6);
    __syncthreads();

    if (worker == 0) {
        unsigned winner = 0;
        for (unsigned w = 1; w < WORKERS; w++)
            winner = scores[w][lane] > scores[winner][lane] ? w : winner;
        Frame(a.words, at)[item].u = words[winner][lane];
    }
}

void weyl(dm_queue *queue, const dm_detect_args *a)
{
    const double operations = FEW_OPERATIONS + 200.0 * static_cast<double>(a->rx);
    Work work = {.name = "weyl", .blocks = a->blocks, .pieces = a->count, .operations = operations};
    if (a->code.bits <= 4) {
        launch(queue, work, weyl_quad_kernel, *a);
    } else if (a->code.slots == 4) {
        launch(queue, work, weyl_4x4_kernel, *a);
    } else if (a->code.bits == 8) {
        work.pieces *= 2;
        launch(queue, work, weyl_8x8_kernel, *a);
    } else {
        launch_grid(queue,
                    Grid{.name = "weyl",
                         .cuda_blocks = a->blocks * a->count,
                         .threads = WORKERS * DM_LANES,
                         .operations = 2 * operations},
                    weyl_cosets_kernel, *a);
    }
}

} // namespace dm
