/* The exhaustive search over a cyclic code, for the price of a quarter of it.
 *
 * The metric of word l is C - S, with C = sum of Re z cos and S = sum of Im z sin. Word -l has
 * C + S, and word l + size/2 negates the terms with odd u. When every u is odd, as in any code of
 * full diversity, |C| + |S| is therefore the best of four words, and the signs name it. */
#ifndef DM_CYCLIC_SEARCH_H
#define DM_CYCLIC_SEARCH_H

#include "kernels_cpu/simd.h"

typedef struct {
    vf score;
    vu l;
    vc sums; /* C and S */
} best_word;

enum { RUN = 8 }; /* values of l that a long search scores between two looks at the best */

/* C and S over the entries from .. to - 1, of which there is at least one */
INLINE vc sums_at(const dm_cell *row, const vc *z, const size_t from, const size_t to)
{
    vc sums = {z[from].re * row[2 * from].f, z[from].im * row[2 * from + 1].f};
    UNROLL for (size_t k = from + 1; k < to; k++) {
        sums.re = mul_add(z[k].re, splat(row[2 * k].f), sums.re);
        sums.im = mul_add(z[k].im, splat(row[2 * k + 1].f), sums.im);
    }
    return sums;
}

INLINE vf best_of_four(vc sums)
{
    return vabs(sums.re) + vabs(sums.im);
}

INLINE void offer(best_word *best, vf score, uint32_t l, vc sums)
{
    const vmask better = greater(score, best->score);
    best->score = vmax(score, best->score);
    best->l = pick_u(better, splat_u(l), best->l);
    best->sums = (vc){pick(better, sums.re, best->sums.re), pick(better, sums.im, best->sums.im)};
}

/* At l = 0 the cosines are 1 and the sines 0. */
INLINE vc sums_at_zero(const vc *z, const size_t entries)
{
    vf sum = z[0].re;
    UNROLL for (size_t k = 1; k < entries; k++) sum += z[k].re;
    return (vc){sum, splat(0)};
}

INLINE vu search_odd(const dm_codebook *code, const vc *z, const size_t entries)
{
    const uint32_t quarter = code->size / 4;
    const dm_cell *table = dm_quarter_code(code);
    const vc first = sums_at_zero(z, entries);
    best_word best = {vabs(first.re), splat_u(0), first};
    if (quarter < 8 * RUN) {
        for (uint32_t l = 1; l <= quarter; l++) {
            const vc sums = sums_at(table + 2 * entries * l, z, 0, entries);
            offer(&best, best_of_four(sums), l, sums);
        }
    } else {
        for (uint32_t start = 1; start <= quarter; start += RUN) {
            vc sums[RUN];
            vf top = best.score;
            UNROLL for (uint32_t i = 0; i < RUN; i++) {
                sums[i] = sums_at(table + 2 * entries * (start + i), z, 0, entries);
                top = vmax(best_of_four(sums[i]), top);
            }
            if (__builtin_expect(any(greater(top, best.score)), false))
                UNROLL for (uint32_t i = 0; i < RUN; i++)
                    offer(&best, best_of_four(sums[i]), start + i, sums[i]);
        }
    }
    /* A negative C asks for the half turn, and an S of the same sign as C for -l. */
    const vu half_turn = (vu)((vi)best.sums.re >> 31) & code->size / 2;
    const vu same_sign = ~(vu)(((vi)best.sums.re ^ (vi)best.sums.im) >> 31);
    return (best.l ^ same_sign) - same_sign + half_turn;
}

/* With some u even, the half turn is a second candidate. */
INLINE vu search_mixed(const dm_codebook *code, const vc *z)
{
    const size_t entries = (size_t)code->entries, odd = (size_t)code->odd;
    const vc first = sums_at_zero(z, entries);
    best_word best = {first.re, splat_u(0), first};
    for (uint32_t l = 0; l <= code->size / 4; l++) {
        const dm_cell *row = dm_quarter_code(code) + 2 * entries * l;
        const vc turning = sums_at(row, z, 0, odd), still = sums_at(row, z, odd, entries);
        const vc near = c_add(still, turning), far = c_sub(still, turning);
        offer(&best, near.re + vabs(near.im), l, near);
        offer(&best, far.re + vabs(far.im), l + code->size / 2, far);
    }
    return pick_u(greater(best.sums.im, splat(0)), -best.l, best.l);
}

/* A constant `entries` keeps z in registers, and is for codes whose u are all odd; 0 is any code. */
INLINE size_t fixed_entries(const dm_codebook *code)
{
    return code->odd == code->entries ? (size_t)code->entries : 0;
}

INLINE size_t place_of(const dm_codebook *code, size_t k, const size_t entries)
{
    return entries ? k : code->place[k];
}

/* The word that maximises Re sum over k of z[place k] symbol k. */
INLINE vu search_code(const dm_codebook *code, const vc *z, const size_t entries)
{
    vu l = entries                      ? search_odd(code, z, entries)
           : code->odd == code->entries ? search_odd(code, z, (size_t)code->entries)
                                        : search_mixed(code, z);
    l &= code->size - 1;
    return code->gray ? (vu)(l ^ l >> 1) : l;
}

#endif
