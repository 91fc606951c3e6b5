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
    vc sums; /* C in the real part, and S in the imaginary */
} best_word;

/* A search is long from LONG_SEARCH words on, and then scores a run of values of l before it looks
 * at the best. With many entries, the sums of a run must stay in registers. */
enum { LONG_SEARCH = 256, LONGEST_RUN = 8, RUN_OF_MANY_ENTRIES = REGISTERS / 4 };

INLINE vc add_term(vc sums, const dm_cell *row, const vc *z, size_t k)
{
    return (vc){mul_add(z[k].re, splat(row[2 * k].f), sums.re),
                mul_add(z[k].im, splat(row[2 * k + 1].f), sums.im)};
}

/* C and S over the entries `from` to `to` - 1. That range must not be empty. */
INLINE vc sums_at(const dm_cell *row, const vc *z, const size_t from, const size_t to)
{
    vc sums = {z[from].re * row[2 * from].f, z[from].im * row[2 * from + 1].f};
    UNROLLED_IF_SHORT (size_t k = from + 1; k < to; k++)
        sums = add_term(sums, row, z, k);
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
    UNROLLED_IF_SHORT (size_t k = 1; k < entries; k++)
        sum += z[k].re;
    return (vc){sum, splat(0)};
}

/* Offers the words l = 1 .. quarter, one at a time. At l = quarter, the cosines are 0. */
INLINE void scan_short(best_word *best, const dm_cell *table, const vc *z, const size_t entries,
                       const uint32_t quarter)
{
    for (uint32_t l = 1; l < quarter; l++) {
        const vc sums = sums_at(table + 2 * entries * l, z, 0, entries);
        offer(best, best_of_four(sums), l, sums);
    }
    if (quarter) {
        const vf sine = sums_at(table + 2 * entries * quarter, z, 0, entries).im;
        offer(best, vabs(sine), quarter, (vc){splat(0), sine});
    }
}

/* Offers the words l = 1 .. quarter, `run` at a time. A new best word is rare, so only the top
 * score of each run is compared at first. */
INLINE void scan_long(best_word *best, const dm_cell *table, const vc *z, const size_t entries,
                      uint32_t quarter, const uint32_t run)
{
    for (uint32_t start = 1; start <= quarter; start += run) {
        const dm_cell *rows = table + 2 * entries * start;
        vc sums[LONGEST_RUN];
        UNROLLED (size_t i = 0; i < run; i++)
            sums[i] = sums_at(rows + 2 * entries * i, z, 0, 1);
        UNROLLED_IF_SHORT (size_t k = 1; k < entries; k++)
            UNROLLED (size_t i = 0; i < run; i++)
                sums[i] = add_term(sums[i], rows + 2 * entries * i, z, k);
        vf top = best->score;
        UNROLLED (size_t i = 0; i < run; i++)
            top = vmax(best_of_four(sums[i]), top);
        if (__builtin_expect(any(greater(top, best->score)), false))
            UNROLLED (uint32_t i = 0; i < run; i++)
                offer(best, best_of_four(sums[i]), start + i, sums[i]);
    }
}

/* The best of the words that row 0 of the table stands for. */
INLINE best_word best_at_zero(const vc *z, const size_t entries)
{
    const vc first = sums_at_zero(z, entries);
    return (best_word){.score = vabs(first.re), .l = splat_u(0), .sums = first};
}

/* Returns which of its row's four words the best is. A negative C means that size / 2 must be added
 * to l, and an S of the same sign as C means that l must be negated. */
INLINE vu word_of_row(best_word best, uint32_t size)
{
    const vu half_turn = (vu)((vi)best.sums.re >> 31) & size / 2;
    const vu other_sign = (vu)(((vi)best.sums.re ^ (vi)best.sums.im) >> 31);
    return other_sign - (best.l ^ other_sign) + half_turn;
}

INLINE vu search_odd(const dm_codebook *code, const vc *z, const size_t entries, const uint32_t run)
{
    const uint32_t size = code->size;
    best_word best = best_at_zero(z, entries);
    if (size < LONG_SEARCH)
        scan_short(&best, dm_code_rows(code), z, entries, size / 4);
    else
        scan_long(&best, dm_code_rows(code), z, entries, size / 4, run);
    return word_of_row(best, size);
}

/* A tiny code has at most TINY words and TINY_ENTRIES entries, and is searched without any
 * comparison of words.
 *
 * Word l + size/2 has the negated metric of word l. So the best word is given by the one of size/2
 * metrics that has the greatest magnitude, together with its sign. Each metric carries its l in its
 * last bits. That changes a metric by up to seven units in the last place, and saves tracking the
 * best l apart. */
enum { TINY = 16, TINY_ENTRIES = 4 };

/* Writes l over the last bits of a metric. A word of the code's second half is tagged as word l -
 * size/2, with the metric negated. */
INLINE vf tagged(vf metric, uint32_t l, const uint32_t size)
{
    return and_xor(metric, ~(size / 2 - 1), l < size / 2 ? l : l - size / 2 + SIGN_BIT);
}

/* A tiny code's table with each number repeated across a whole vector, which a multiply can take
 * straight from memory. AVX-512 can broadcast from memory, so it does not use this table. */
typedef struct {
    vc at[TINY / 4][TINY_ENTRIES]; /* [l - 1][entry] */
} tiny_table;

INLINE vc spread_sums(const vc *row, const vc *z, const size_t entries)
{
    vc sums = {z[0].re * row[0].re, z[0].im * row[0].im};
    UNROLLED (size_t k = 1; k < entries; k++)
        sums = (vc){mul_add(z[k].re, row[k].re, sums.re), mul_add(z[k].im, row[k].im, sums.im)};
    return sums;
}

INLINE vu search_tiny(const dm_codebook *code, const tiny_table *table, const vc *z,
                      const size_t entries, const uint32_t size)
{
    vf metrics[TINY / 2] = {tagged(sums_at_zero(z, entries).re, 0, size)};
    UNROLLED (uint32_t l = 1; l <= size / 4; l++) {
        const vc sums = WIDTH == 16 ? sums_at(dm_code_rows(code) + 2 * entries * l, z, 0, entries)
                                    : spread_sums(table->at[l - 1], z, entries);
        if (l == size / 4) { /* this word's cosines are 0 */
            metrics[l] = tagged(sums.im, size - l, size);
        } else {
            metrics[l] = tagged(sums.re - sums.im, l, size);
            metrics[size / 2 - l] = tagged(sums.re + sums.im, size - l, size);
        }
    }
    const vu best = (vu)longest(metrics, size / 2);
    return ((vu)((vi)best >> 31) & size / 2) | (best & (size / 2 - 1));
}

/* Searches a code in which some u are even. Word l + size/2 is then not simply the negation of word
 * l, and is scored as a second candidate. */
INLINE vu search_mixed(const dm_codebook *code, const vc *z)
{
    const size_t entries = (size_t)code->entries, odd = (size_t)code->odd;
    const vc first = sums_at_zero(z, entries);
    best_word best = {.score = first.re, .l = splat_u(0), .sums = first};
    for (uint32_t l = 0; l <= code->size / 4; l++) {
        const dm_cell *row = dm_code_rows(code) + 2 * entries * l;
        const vc turning = sums_at(row, z, 0, odd), still = sums_at(row, z, odd, entries);
        const vc near = c_add(still, turning), far = c_sub(still, turning);
        offer(&best, near.re + vabs(near.im), l, near);
        offer(&best, far.re + vabs(far.im), l + code->size / 2, far);
    }
    return pick_u(greater(best.sums.im, splat(0)), -best.l, best.l);
}

/* Searches a code without bits. Its one symmetry is that between the words l and -l, of which the
 * better scores C + |S|. */
INLINE vu search_any_size(const dm_codebook *code, const vc *z)
{
    const size_t entries = (size_t)code->entries;
    const vc first = sums_at_zero(z, entries);
    best_word best = {.score = first.re, .l = splat_u(0), .sums = first};
    for (uint32_t l = 1; l < dm_code_row_count(code); l++) {
        const vc sums = sums_at(dm_code_rows(code) + 2 * entries * l, z, 0, entries);
        offer(&best, sums.re + vabs(sums.im), l, sums);
    }
    return pick_u(greater(best.sums.im, splat(0)), code->size - best.l, best.l);
}

/* The shape of a code as far as it is known at compile time; a 0 means unknown. If the number of
 * entries is known, every u is odd, and the entries stay in registers. A known size is at most
 * TINY. */
typedef struct {
    size_t entries;
    uint32_t size;
} known;

/* The tiny codes for which the detectors are specialised, as X(entries, size). */
#define TINY_PSK_CODES(X) X(1, 2) X(1, 4) X(1, 8) X(1, 16)
#define TINY_ALAMOUTI_CODES(X) TINY_PSK_CODES(X) X(3, 8)
#define TINY_CYCLIC_CODES(X) TINY_PSK_CODES(X) X(2, 4) X(2, 16) X(3, 8) X(4, 16)

INLINE bool is_known(const dm_codebook *code, const known k)
{
    return (size_t)code->odd == k.entries && code->odd == code->entries &&
           (!k.size || code->size == k.size);
}

INLINE size_t entries_of(const dm_codebook *code, const known k)
{
    return k.entries ? k.entries : (size_t)code->entries;
}

/* The length of a long search's runs. On AVX2, four entries leave no registers for the longest. */
INLINE uint32_t run_of(const known k)
{
    const bool has_few_entries = k.entries && (k.entries < 4 || WIDTH == 4);
    return has_few_entries ? LONGEST_RUN : RUN_OF_MANY_ENTRIES;
}

INLINE size_t place_of(const dm_codebook *code, size_t entry, const known k)
{
    return k.entries ? entry : code->place[entry];
}

INLINE void spread_table(const dm_codebook *code, tiny_table *table, const known shape)
{
    UNROLLED (size_t i = 0; i < shape.size / 4 * shape.entries; i++)
        table->at[i / shape.entries][i % shape.entries] =
            c_splat(&dm_code_rows(code)[2 * (shape.entries + i)].f);
}

/* Returns the word that maximises Re of the sum over k of z[place[k]] times the word's symbol k. */
INLINE vu search_code(const dm_codebook *code, const tiny_table *table, const vc *z, const known k)
{
    vu l;
    if (k.size)
        l = search_tiny(code, table, z, k.entries, k.size);
    else if (k.entries || code->odd == code->entries)
        l = search_odd(code, z, entries_of(code, k), run_of(k)) & (code->size - 1);
    else if (dm_has_bits(code))
        l = search_mixed(code, z) & (code->size - 1);
    else
        l = search_any_size(code, z);
    return k.entries <= 1 && code->gray ? (vu)(l ^ l >> 1) : l;
}

#endif
