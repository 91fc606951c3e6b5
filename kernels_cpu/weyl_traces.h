/* Traces of G = later^H earlier against Kronecker products, taken one factor at a time. G is
 * indexed by one base-4 digit 2i + j for each factor. A quad is a 2x2 matrix. Each factor of a Weyl
 * word is a coset leader A_k times a Pauli matrix P_p. */
#ifndef DM_WEYL_TRACES_H
#define DM_WEYL_TRACES_H

#include "kernels_cpu/simd.h"

#define SQRT_HALF 0.707106781F

typedef struct {
    vc at[4]; /* row-major */
} quad;

INLINE quad quad_at(const vc *elements, const size_t stride)
{
    return (quad){{elements[0], elements[stride], elements[2 * stride], elements[3 * stride]}};
}

/* Computes `count` neighbouring quads of G, from two rows of `later` and 2 * count rows of
 * `earlier`. */
INLINE void correlate(const vrow *earlier, const vrow *later, size_t rx, quad *g,
                      const size_t count)
{
    UNROLLED (size_t j = 0; j < 2 * count; j++)
        UNROLLED (size_t i = 0; i < 2; i++)
            g[j / 2].at[2 * i + j % 2] = c_dot(c_load(later, i * rx), c_load(earlier, j * rx));
    for (size_t n = 1; n < rx; n++) {
        const vc b[2] = {c_load(later, n), c_load(later, rx + n)};
        UNROLLED (size_t j = 0; j < 2 * count; j++) {
            const vc a = c_load(earlier, j * rx + n);
            UNROLLED (size_t i = 0; i < 2; i++)
                g[j / 2].at[2 * i + j % 2] = c_dot_add(b[i], a, g[j / 2].at[2 * i + j % 2]);
        }
    }
}

INLINE void prefetch_upcoming(dm_upcoming *upcoming, size_t cells)
{
    prefetch(upcoming->earlier, cells);
    prefetch(upcoming->later, cells);
    upcoming->earlier += cells;
    upcoming->later += cells;
}

/* Computes the whole of G. The prefetches of upcoming samples are spread over the work, since a
 * burst of them would have to wait for memory. */
INLINE void gram(const vrow *earlier, const vrow *later, size_t rx, vc *g, const size_t order,
                 dm_upcoming *upcoming)
{
    const size_t count = order > 2 ? REGISTERS / 16 : 1;
    for (size_t i = 0; i < order / 2; i++)
        for (size_t j = 0; j < order / 2; j += count) {
            quad quads[2];
            if (order == 8 && upcoming && upcoming->earlier)
                prefetch_upcoming(upcoming, count * rx * WIDTH);
            correlate(earlier + 4 * j * rx, later + 4 * i * rx, rx, quads, count);
            vc *to = g + 4 * ((i & 2) << 2 | (j & 2) << 1 | (i & 1) << 1 | (j & 1));
            UNROLLED (size_t k = 0; k < 4 * count; k++)
                to[k] = quads[k / 4].at[k % 4];
        }
}

/* Returns g A_k, times sqrt 2 if k >= 2. So scaled, every entry of a leader is 0 or a power of i,
 * and the product needs no multiplication. */
INLINE quad times_leader(quad g, const int k)
{
    UNROLLED (size_t row = 0; row < 4; row += 2) {
        const vc x = g.at[row];
        const vc y = k == 1 || k == 3 || k == 5 ? c_times_i(g.at[row + 1]) : g.at[row + 1];
        g.at[row] = k < 2 ? x : c_add(x, y);
        if (k < 2)
            g.at[row + 1] = y;
        else if (k < 4)
            g.at[row + 1] = c_sub(x, y);
        else
            g.at[row + 1] = c_times_i(c_sub(x, y));
    }
    return g;
}

/* Returns tr(g P_p) for each of the four Pauli matrices. */
INLINE quad pauli_traces(quad g)
{
    return (quad){{c_add(g.at[0], g.at[3]), c_sub(g.at[0], g.at[3]), c_add(g.at[2], g.at[1]),
                   c_sub(g.at[2], g.at[1])}};
}

/* Contracts one factor: in `count` elements, it replaces the digit of weight `stride` by that
 * digit's traces against A_k P_p. */
INLINE void contract(const vc *from, vc *to, size_t count, const size_t stride, const int k)
{
    for (size_t start = 0; start < count; start += 4 * stride)
        for (size_t i = start; i < start + stride; i++) {
            const quad traces = pauli_traces(times_leader(quad_at(from + i, stride), k));
            UNROLLED (size_t p = 0; p < 4; p++)
                to[i + p * stride] = k < 2 ? traces.at[p] : c_scale(traces.at[p], splat(SQRT_HALF));
        }
}

static inline void contract_any(const vc *from, vc *to, size_t stride, uint32_t leader)
{
    UNROLLED (int k = 0; k < 6; k++)
        if (leader == (uint32_t)k) {
            if (stride == 16)
                contract(from, to, 64, 16, k);
            else
                contract(from, to, 64, 4, k);
        }
}

/* Contracts the first two factors of the six 8x8 cosets from `coset` on, into `twice`. It must be
 * called for the cosets in ascending order, because it keeps in `g` and `once` what consecutive
 * cosets share. */
INLINE void contract_two_leaders(vc *g, uint32_t coset, vc *once, vc *twice)
{
    static const float eta[2] = {SQRT_HALF, SQRT_HALF};
    for (size_t i = 0; coset == 216 && i < 64; i++)
        g[i] = c_mul(g[i], c_splat(eta));
    if (coset % 36 == 0)
        contract_any(g, once, 16, coset / 36 % 6);
    contract_any(once, twice, 4, coset / 6 % 6);
}

#endif
