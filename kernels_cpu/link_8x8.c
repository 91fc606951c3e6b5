/* The 8x8 Weyl detector of the fused link. Where nothing is sent, the identity nearly always wins
 * in every lane, and to show that takes less work than to find the best word. */
#include "kernels_cpu/link.h"

#include "kernels_cpu/count.h"
#include "kernels_cpu/pruned.h"
#include "kernels_cpu/weyl_search.h"
#if defined(__AVX2__) && !defined(__AVX512F__)
#include "kernels_cpu/byte_screen.h"
#endif

enum { QUADS = REGISTERS / 16 }; /* the quads of G whose sums are in registers together */

/* Adds one antenna's products to the quads of G that have the slots 0 and 4 of `later`, and the
 * slots q and q + 4 of `earlier`. Each sum takes its two terms far apart, to hide their latency. */
INLINE void add_antenna(const vrow *earlier, const vrow *later, size_t rx, quad g[QUADS],
                        const bool is_first)
{
    vc a[QUADS][2];
    UNROLLED (size_t e = 0; e < 2 * QUADS; e++)
        a[e / 2][e % 2] = c_load(earlier, (e / 2 + 4 * (e % 2)) * rx);
    UNROLLED (size_t row = 0; row < 2; row++) {
        const vf b = c_load(later, 4 * row * rx).re;
        UNROLLED (size_t e = 0; e < 2 * QUADS; e++) {
            vc *sum = &g[e / 2].at[2 * row + e % 2];
            *sum = is_first ? c_scale(a[e / 2][e % 2], b) : c_scale_add(a[e / 2][e % 2], b, *sum);
        }
    }
    UNROLLED (size_t row = 0; row < 2; row++) {
        const vf b = c_load(later, 4 * row * rx).im;
        UNROLLED (size_t e = 0; e < 2 * QUADS; e++) {
            vc *sum = &g[e / 2].at[2 * row + e % 2];
            *sum = (vc){mul_add(b, a[e / 2][e % 2].im, sum->re),
                        mul_sub(b, a[e / 2][e % 2].re, sum->im)};
        }
    }
}

/* Computes G with its first factor contracted. The four elements that a contraction combines are
 * summed together, so the contraction needs no pass of its own. */
INLINE void contracted_gram(const vrow *earlier, const vrow *later, const size_t rx, vc *g)
{
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j += QUADS) {
            const vrow *a = earlier + 2 * j * rx, *b = later + 2 * i * rx;
            quad quads[QUADS];
            add_antenna(a, b, rx, quads, true);
            UNROLLED_IF_SHORT (size_t n = 1; n < rx; n++) {
                keep_order();
                add_antenna(a + 2 * n, b + 2 * n, rx, quads, false);
            }
            vc *to = g + ((i & 2) << 2 | (j & 2) << 1 | (i & 1) << 1 | (j & 1));
            UNROLLED (size_t q = 0; q < QUADS; q++) {
                const quad traces = pauli_traces(quads[q]);
                UNROLLED (size_t p = 0; p < 4; p++)
                    to[16 * p + q] = traces.at[p];
            }
        }
}

/* Whether the identity beats every other word in every lane. `g` has its first factor contracted.
 * The metrics are those of search_contracted_8x8, without the work of keeping the best word. */
INLINE bool identity_wins(const vc *g)
{
    vf identity = splat(0), rivals[4];
    UNROLLED (size_t first = 0; first < 4; first++) {
        vf scores[4];
        UNROLLED (size_t second = 0; second < 4; second++) {
            quad traced = traced_quad(g + 16 * first, second);
            if (first == 0 && second == 0) { /* of the two real traces, only Z's is a rival's */
                identity = traced.at[0].re + traced.at[3].re;
                traced.at[0].re -= traced.at[3].re;
                traced.at[3].re = splat(0);
            }
            scores[second] = quad_score(traced);
        }
        rivals[first] = vmax(vmax(scores[0], scores[1]), vmax(scores[2], scores[3]));
    }
    const vf best_rival = vmax(vmax(rivals[0], rivals[1]), vmax(rivals[2], rivals[3]));
    return bitmask((vu)(best_rival - identity)) == (1U << WIDTH) - 1;
}

vu KERNEL(link_decide_8x8)(const vrow *earlier, const vrow *later, size_t rx, vu expected)
{
    vc g[64];
    if (rx == 8)
        contracted_gram(earlier, later, 8, g);
    else
        contracted_gram(earlier, later, rx, g);
    return !nonzero(expected) && identity_wins(g) ? expected : search_contracted_8x8(g);
}

uint64_t KERNEL(link_screen_8x8)(const dm_link_args *a, const vrow *first, size_t count)
{
#ifdef DM_BYTE_SCREEN_H
    if (a->rx == SCREENED_RX && is_time_to_try(a->tries)) {
        const uint64_t proven = screen_in_bytes(first, count, 1 + a->noise_variance);
        note_outcome(a->tries, 3 * (size_t)__builtin_popcountll(proven) >= 2 * count);
        return proven;
    }
#endif
    return 0;
}
