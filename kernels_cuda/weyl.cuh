// Exact ML detection by the algebra of kernels_cpu/weyl.c. G = later^H earlier is contracted one
// Kronecker factor at a time, down to a quad, which is a 2x2 matrix. Then |x| + |y| scores all
// sixteen words of that last factor.
//
// An 8x8 G is 128 floats, which is too many for one thread. At rate 1, each half of a warp holds
// the two quarters of G that its Pauli matrices need. At rate 2, G is in shared memory, and each
// frame has 32 threads, which take one first factor each.
#pragma once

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
    Quad at[24]; // the leader A_k times the Pauli matrix P_p, at index 4 k + p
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

static __constant__ const Factors FACTORS = make_factors();

// Adds to `g`, as quads, the SIZE by SIZE part of G that starts at `row` and `column`. `samples`
// must have rx, earlier(slot, antenna) and later(slot, antenna).
template <unsigned SIZE, typename Samples>
DEVICE void correlate(const Samples &samples, unsigned row, unsigned column, Quad *g)
{
    unsigned n = 0;
#pragma unroll 1
    do {
        Complex a[SIZE], b[SIZE];
#pragma unroll
        for (unsigned t = 0; t < SIZE; t++) {
            a[t] = samples.earlier(column + t, n);
            b[t] = conj(samples.later(row + t, n));
        }
#pragma unroll
        for (unsigned e = 0; e < SIZE * SIZE; e++) {
            const unsigned i = e / SIZE, j = e % SIZE;
            Complex &sum = g[(i & 2) + j / 2].at[i % 2 * 2 + j % 2];
            sum = mul_add(b[i], a[j], sum);
        }
    } while (++n < samples.rx);
}

// tr(g P_p)
DEVICE Complex pauli_trace(Quad g, unsigned p)
{
    if (p < 2)
        return p == 0 ? g.at[0] + g.at[3] : g.at[0] - g.at[3];
    return p == 2 ? g.at[2] + g.at[1] : g.at[2] - g.at[1];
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
    unsigned word = 0; // the word, still without its last Pauli matrix and its phase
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

// Finds the Pauli matrix p and the phase a of the greatest Re(alpha_a tr(g P_p)), and returns p +
// (a << shift). alpha goes through the first `phases` of (1, -1, i, -i).
DEVICE unsigned resolve(Quad g, unsigned phases, unsigned shift)
{
    float best = pauli_trace(g, 0).re;
    unsigned word = 0;
#pragma unroll
    for (unsigned i = 1; i < 16; i++) {
        const Complex z = pauli_trace(g, i % 4);
        // Re(alpha z), for the phases alpha = 1, -1, i and -i.
        const float by_phase[4] = {z.re, -z.re, -z.im, z.im};
        const float metric = by_phase[i / 4];
        if (i / 4 < phases && metric > best) {
            best = metric;
            word = i % 4 + (i / 4 << shift);
        }
    }
    return word;
}

// Detects a 2x2 word, or a 4x4 word of rate 1. Such a 4x4 word is I (x) V, so only the diagonal
// quads of G matter.
template <typename Samples>
DEVICE unsigned detect_quad(const Samples &samples, unsigned order, unsigned bits)
{
    Quad g = {};
    for (unsigned t = 0; t < order; t += 2)
        correlate<2>(samples, t, t, &g);
    return resolve(g, bits == 2 ? 1 : 4, 2);
}

template <typename Samples>
DEVICE unsigned detect_4x4(const Samples &samples)
{
    Square g = {};
    correlate<4>(samples, 0, 0, g.at);
    Best best;
#pragma unroll 1
    for (unsigned first = 0; first < 16; first++) {
        const Quad q = contract(g, FACTORS.at[first]);
        best.consider(q, score_of(q), 16 * first);
    }
    return best.word + resolve(best.quad, 4, 2);
}

// Detects an 8x8 word of rate 1. The whole warp must call this, and the result is valid in its
// first half.
template <typename Samples>
DEVICE unsigned detect_8x8(const Samples &samples)
{
    const unsigned half = threadIdx.x / DM_LANES % 2;
    Square left = {}, right = {};
    correlate<4>(samples, 4 * half, 0, left.at);
    correlate<4>(samples, 4 - 4 * half, 4, right.at);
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
    const unsigned word = best.word + resolve(best.quad, 4, 6);
    const unsigned other_word = __shfl_xor_sync(FULL_WARP, word, DM_LANES);
    const float other_score = __shfl_xor_sync(FULL_WARP, best.score, DM_LANES);
    return other_score > best.score ? other_word : word;
}

// row = row (x_0 (x) x_1 ...), a factor at a time
template <unsigned COUNT, typename Matrices>
DEVICE void apply_factors(Matrices x, Complex *row)
{
#pragma unroll
    for (unsigned f = 0; f < COUNT; f++) {
        const unsigned span = 1U << (COUNT - 1 - f);
        const Complex factor[4] = {x.load(4 * f), x.load(4 * f + 1), x.load(4 * f + 2),
                                   x.load(4 * f + 3)};
#pragma unroll
        for (unsigned m = 0; m < 1U << COUNT; m++)
            if (!(m & span)) {
                const Complex low = row[m], high = row[m | span];
                row[m] = mul_add(high, factor[2], low * factor[0]);
                row[m | span] = mul_add(high, factor[3], low * factor[1]);
            }
    }
}

} // namespace dm
