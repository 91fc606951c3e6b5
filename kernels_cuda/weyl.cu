// Exact ML detection by the algebra of kernels_cpu/weyl.c: G = later^H earlier is contracted one
// Kronecker factor at a time, and |x| + |y| scores the sixteen words of the last 2x2 quad.
//
// An 8x8 G is 128 floats, too many for a thread. At rate 1, the two halves of a warp each hold
// the two quarters of G that their Pauli matrices meet. At rate 2, G is in shared memory, and 32
// threads of each frame take a first factor each.
#include "kernels_cuda/device.cuh"

namespace dm
{

constexpr float SQRT_HALF = 0.707106781F;

struct Quad {
    Complex at[4]; // row-major
};

// A 4x4 matrix as a quad of quads.
struct Square {
    Quad at[4];
};

struct Factors {
    Quad at[24]; // A_k P_p at 4 k + p
};

constexpr Factors make_factors()
{
    const float h = SQRT_HALF;
    const Quad leaders[6] = {
        {{{1, 0}, {0, 0}, {0, 0}, {1, 0}}},  {{{1, 0}, {0, 0}, {0, 0}, {0, 1}}},
        {{{h, 0}, {h, 0}, {h, 0}, {-h, 0}}}, {{{h, 0}, {h, 0}, {0, h}, {0, -h}}},
        {{{h, 0}, {0, h}, {h, 0}, {0, -h}}}, {{{h, 0}, {0, h}, {0, h}, {h, 0}}}};
    Factors all = {};
    for (int i = 0; i < 24; i++)
        for (int e = 0; e < 4; e++) { // P_2 and P_3 exchange the columns; P_1 and P_3 negate one
            const int p = i % 4, column = e % 2 ^ p / 2;
            const float sign = p % 2 && column ? -1.0F : 1.0F;
            const Complex z = leaders[i / 4].at[e / 2 * 2 + column];
            all.at[i].at[e] = {sign * z.re, sign * z.im};
        }
    return all;
}

__constant__ const Factors FACTORS = make_factors();

// G's rows from `later` on and columns from `earlier` on, SIZE of each, as quads.
template <unsigned SIZE>
DEVICE void correlate(Frame earlier, Frame later, unsigned rx, Quad *g)
{
    for (unsigned n = 0; n < rx; n++) {
        Complex a[SIZE], b[SIZE];
#pragma unroll
        for (unsigned t = 0; t < SIZE; t++) {
            a[t] = earlier.load(t * rx + n);
            b[t] = conj(later.load(t * rx + n));
        }
#pragma unroll
        for (unsigned e = 0; e < SIZE * SIZE; e++) {
            const unsigned i = e / SIZE, j = e % SIZE;
            Complex &sum = g[(i & 2) + j / 2].at[i % 2 * 2 + j % 2];
            sum = mul_add(b[i], a[j], sum);
        }
    }
}

// tr(g P_p)
DEVICE Complex pauli_trace(Quad g, unsigned p)
{
    return p == 0   ? g.at[0] + g.at[3]
           : p == 1 ? g.at[0] - g.at[3]
           : p == 2 ? g.at[2] + g.at[1]
                    : g.at[2] - g.at[1];
}

DEVICE Complex trace(Quad g, Quad u)
{
    return mul_add(g.at[0], u.at[0],
                   mul_add(g.at[1], u.at[2], mul_add(g.at[2], u.at[1], g.at[3] * u.at[3])));
}

// Element e of each of the four quads.
DEVICE Quad across(const Square &g, unsigned e)
{
    return {{g.at[0].at[e], g.at[1].at[e], g.at[2].at[e], g.at[3].at[e]}};
}

DEVICE Quad contract(const Square &g, Quad u)
{
    return {{trace(across(g, 0), u), trace(across(g, 1), u), trace(across(g, 2), u),
             trace(across(g, 3), u)}};
}

DEVICE float score_of(Quad g)
{
    return fmaxf(
        fmaxf(fabsf(g.at[0].re) + fabsf(g.at[3].re), fabsf(g.at[0].im) + fabsf(g.at[3].im)),
        fmaxf(fabsf(g.at[1].re) + fabsf(g.at[2].re), fabsf(g.at[1].im) + fabsf(g.at[2].im)));
}

struct Best {
    float score = -1;
    unsigned word = 0; // without the last Pauli matrix and the phase
    Quad quad = {};

    DEVICE void consider(Quad g, float its_score, unsigned its_word)
    {
        if (its_score > score) {
            score = its_score;
            word = its_word;
            quad = g;
        }
    }
};

// p + (a << shift) for the greatest Re(alpha_a tr(g P_p)), among the first `phases` of (1, -1, i,
// -i).
DEVICE unsigned resolve(Quad g, unsigned phases, unsigned shift)
{
    float best = pauli_trace(g, 0).re;
    unsigned word = 0;
#pragma unroll
    for (unsigned i = 1; i < 16; i++) {
        const Complex z = pauli_trace(g, i % 4);
        const float metric = i < 4 ? z.re : i < 8 ? -z.re : i < 12 ? -z.im : z.im;
        if (i / 4 < phases && metric > best) {
            best = metric;
            word = i % 4 + (i / 4 << shift);
        }
    }
    return word;
}

struct Samples {
    Frame earlier, later;
    unsigned rx;

    DEVICE Samples(const dm_detect_args &a, Place at, unsigned item)
        : earlier(Frame(a.earlier, at).from(item * a.grid.item)),
          later(Frame(a.later, at).from(item * a.grid.item)), rx(a.rx)
    {
    }

    template <unsigned SIZE>
    DEVICE void add_block(unsigned row, unsigned column, Quad *g) const
    {
        correlate<SIZE>(earlier.from(column * rx), later.from(row * rx), rx, g);
    }
};

// 2x2, and 4x4 at rate 1, where I (x) V meets the diagonal quads alone.
__global__ void weyl_quad_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    const Samples samples(a, at, at.piece);
    Quad g = {};
    for (int t = 0; t < a.code.slots; t += 2)
        samples.add_block<2>(t, t, &g);
    Frame(a.words, at)[at.piece].u = resolve(g, a.code.bits == 2 ? 1 : 4, 2);
}

__global__ void weyl_4x4_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    if (!at.inside)
        return;
    Square g = {};
    Samples(a, at, at.piece).add_block<4>(0, 0, g.at);
    Best best;
    for (unsigned first = 0; first < 16; first++) {
        const Quad q = contract(g, FACTORS.at[first]);
        best.consider(q, score_of(q), 16 * first);
    }
    Frame(a.words, at)[at.piece].u = best.word + resolve(best.quad, 4, 2);
}

// Pieces come in pairs, which are the halves of one warp.
__global__ void __launch_bounds__(THREADS) weyl_8x8_kernel(Extent extent, ARGS(dm_detect_args) a)
{
    const Place at = place(extent);
    const unsigned half = at.piece % 2;
    const Samples samples(a, at, at.piece / 2);
    Square left = {}, right = {};
    samples.add_block<4>(4 * half, 0, left.at);
    samples.add_block<4>(4 - 4 * half, 4, right.at);
    Best best;
#pragma unroll
    for (unsigned i = 0; i < 8; i++) { // the first Pauli matrix is 2 half + i / 4, the second i % 4
        Quad q;
#pragma unroll
        for (unsigned e = 0; e < 4; e++) {
            const Complex x = pauli_trace(across(left, e), i % 4),
                          y = pauli_trace(across(right, e), i % 4);
            q.at[e] = i < 4 ? x + y : x - y;
        }
        best.consider(q, score_of(q), 32 * half + 4 * i);
    }
    const unsigned word = best.word + resolve(best.quad, 4, 6),
                   other_word = __shfl_xor_sync(FULL_WARP, word, DM_LANES);
    const float other_score = __shfl_xor_sync(FULL_WARP, best.score, DM_LANES);
    if (at.inside && !half)
        Frame(a.words, at)[at.piece / 2].u = other_score > best.score ? other_word : word;
}

// g A_k, times sqrt 2 for k >= 2; k is a constant wherever this is called.
DEVICE Quad times_leader(Quad g, unsigned k)
{
#pragma unroll
    for (unsigned row = 0; row < 4; row += 2) {
        const Complex x = g.at[row], y = k % 2 ? times_i(g.at[row + 1]) : g.at[row + 1];
        g.at[row] = k < 2 ? x : x + y;
        g.at[row + 1] = k < 2 ? y : k < 4 ? x - y : times_i(x - y);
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
__global__ void __launch_bounds__(WORKERS *DM_LANES) weyl_cosets_kernel(ARGS(dm_detect_args) a)
{
    __shared__ Complex g[4][4][4][DM_LANES]; // by the digits of its three factors
    __shared__ float scores[WORKERS][DM_LANES];
    __shared__ unsigned words[WORKERS][DM_LANES];
    const unsigned count = a.count, item = blockIdx.x % count, worker = threadIdx.x / DM_LANES,
                   lane = threadIdx.x % DM_LANES;
    const Place at = {blockIdx.x / count, lane, item, true};
    if (worker < 16) {
        Quad q = {};
        Samples(a, at, item)
            .add_block<2>((worker & 8) / 2 + (worker & 2), (worker & 4) + worker % 2 * 2, &q);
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
    if (a->code.bits <= 4)
        launch(queue, "weyl", weyl_quad_kernel, a->blocks, a->count, *a);
    else if (a->code.slots == 4)
        launch(queue, "weyl", weyl_4x4_kernel, a->blocks, a->count, *a);
    else if (a->code.bits == 8)
        launch(queue, "weyl", weyl_8x8_kernel, a->blocks, 2 * a->count, *a);
    else
        launch_blocks(queue, "weyl", weyl_cosets_kernel, a->blocks * a->count, WORKERS * DM_LANES,
                      *a);
}

} // namespace dm
