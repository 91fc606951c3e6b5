/* Exact ML detection of Weyl codes without trying the words.
 *
 * Index G = later^H earlier by one base-4 digit 2i + j per Kronecker factor. A trace against a
 * Kronecker product then separates: four additions turn a digit's four elements into its traces
 * against the four Pauli matrices, and a coset leader adds at most four more. The last digit is not
 * even transformed, since max(|x + y|, |x - y|) = |x| + |y| scores all sixteen words of a quad.
 * Only the winning quad is resolved into its Pauli matrix and phase. */
#ifndef DM_WEYL_SEARCH_H
#define DM_WEYL_SEARCH_H

#include "kernels_cpu/weyl_traces.h"

typedef struct {
    vf score;
    vu word; /* the word, still without its last Pauli matrix and its phase */
    quad elements;
} best_quad;

INLINE vf quad_score(quad g)
{
    return vmax(vmax(vabs(g.at[0].re) + vabs(g.at[3].re), vabs(g.at[0].im) + vabs(g.at[3].im)),
                vmax(vabs(g.at[1].re) + vabs(g.at[2].re), vabs(g.at[1].im) + vabs(g.at[2].im)));
}

/* In a long search a new best is `rare`, and a branch is cheaper than the choices. */
INLINE void consider(best_quad *best, quad g, vf score, uint32_t word, const bool rare)
{
    const vmask better = greater(score, best->score);
    if (rare && __builtin_expect(!any(better), true))
        return;
    best->score = vmax(score, best->score);
    best->word = pick_u(better, splat_u(word), best->word);
    UNROLLED (size_t i = 0; i < 4; i++) {
        best->elements.at[i].re = pick(better, g.at[i].re, best->elements.at[i].re);
        best->elements.at[i].im = pick(better, g.at[i].im, best->elements.at[i].im);
    }
}

/* The quad that is left of sixteen elements when their first digit meets the Pauli matrix p. */
INLINE quad traced_quad(const vc *g, const size_t p)
{
    quad traced;
    UNROLLED (size_t i = 0; i < 4; i++)
        traced.at[i] = pauli_traces(quad_at(g + i, 4)).at[p];
    return traced;
}

/* The four quads that one more digit's Pauli matrices give. */
INLINE void consider_digit(best_quad *best, const vc *g, uint32_t word, uint32_t word_step)
{
    UNROLLED (uint32_t p = 0; p < 4; p++) {
        const quad traced = traced_quad(g, p);
        consider(best, traced, quad_score(traced), word + p * word_step, false);
    }
}

/* p + (a << shift) for the greatest Re(alpha_a tr(g P_p)), with alpha = (1, -1, i, -i) or 1. */
INLINE vu resolve(quad g, const bool phases, const uint32_t shift)
{
    const quad traces = pauli_traces(g);
    vf best = phases ? vabs(traces.at[0].re) : traces.at[0].re, value = traces.at[0].re;
    vu word = splat_u(0);
    const uint32_t parts = phases ? 8 : 4;
    UNROLLED (uint32_t i = 1; i < parts; i++) {
        const vf part = i < 4 ? traces.at[i].re : traces.at[i - 4].im;
        const vf score = phases ? vabs(part) : part;
        const vmask better = greater(score, best);
        best = vmax(score, best);
        value = pick(better, part, value);
        /* Re(i z) = -Im z: start from -i, which a negative sign turns into i. */
        word = pick_u(better, splat_u(i < 4 ? i : i - 4 + (3U << shift)), word);
    }
    return phases ? (vu)(word ^ (vu)value >> 31 << shift) : word;
}

INLINE best_quad no_quad_yet(void)
{
    return (best_quad){.score = splat(-1)};
}

INLINE vu search_4x4(const vc *g)
{
    best_quad best = no_quad_yet();
    UNROLLED (int k = 0; k < 4; k++) {
        vc traces[16];
        contract(g, traces, 16, 4, k);
        UNROLLED (uint32_t p = 0; p < 4; p++) {
            const quad q = quad_at(traces + (size_t)4 * p, 1);
            consider(&best, q, quad_score(q), 64 * (uint32_t)k + 16 * p, false);
        }
    }
    return best.word + resolve(best.elements, true, 2);
}

/* Searches the 8x8 code of rate 1, where `g` has its first factor contracted. */
INLINE vu search_contracted_8x8(const vc *g)
{
    best_quad best = no_quad_yet();
    for (uint32_t p = 0; p < 4; p++)
        consider_digit(&best, g + (size_t)16 * p, 16 * p, 4);
    return best.word + resolve(best.elements, true, 6);
}

/* The cosets `first` onward that differ in their last leader alone. */
INLINE void consider_cosets(best_quad *best, const vc *g, uint32_t first)
{
    for (uint32_t i = 0; i < 16; i++)
        UNROLLED (int k = 0; k < 6; k++) {
            if (first + (uint32_t)k >= DM_WEYL_COSETS)
                break;
            const quad q = times_leader(quad_at(g + (size_t)4 * i, 1), k);
            consider(best, q, quad_score(q) * (k < 2 ? 1 : SQRT_HALF),
                     256 * (first + (uint32_t)k) + 4 * i, true);
        }
}

static inline vu search_8x8_cosets(vc *g)
{
    best_quad best = no_quad_yet();
    vc once[64], twice[64];
    for (uint32_t coset = 0; coset < DM_WEYL_COSETS; coset += 6) {
        contract_two_leaders(g, coset, once, twice);
        consider_cosets(&best, twice, coset);
    }
    return best.word + resolve(best.elements, true, 6);
}

INLINE vu detect_weyl(const vrow *earlier, const vrow *later, size_t rx, const size_t order,
                      const bool rate_two, dm_upcoming *upcoming)
{
    vc g[64];
    if (order == 4 && !rate_two) { /* I (x) V meets the two diagonal quads alone */
        quad upper, lower;
        correlate(earlier, later, rx, &upper, 1);
        correlate(earlier + 4 * rx, later + 4 * rx, rx, &lower, 1);
        UNROLLED (size_t i = 0; i < 4; i++)
            upper.at[i] = c_add(upper.at[i], lower.at[i]);
        return resolve(upper, true, 2);
    }
    gram(earlier, later, rx, g, order, upcoming);
    if (order == 2)
        return resolve(quad_at(g, 1), rate_two, 2);
    if (order == 4)
        return search_4x4(g);
    if (rate_two)
        return search_8x8_cosets(g);
    contract(g, g, 64, 16, 0);
    return search_contracted_8x8(g);
}

#endif
