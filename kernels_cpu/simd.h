/* The thin layer under the CPU kernels. Each kernel is compiled once per instruction set, and
 * DM_ISA names the one at hand.
 *
 * Plain arithmetic uses the compiler's vector operators. Fused multiply-adds are always explicit
 * and every other operation here rounds as IEEE 754 says, so avx2 and avx512 agree to the bit. */
#ifndef DM_SIMD_H
#define DM_SIMD_H

#include "backend/backend.h"

#include <string.h>

#if defined(__AVX512F__)
enum { WIDTH = 16, REGISTERS = 32 };
#elif defined(__AVX2__)
enum { WIDTH = 8, REGISTERS = 16 };
#else
enum { WIDTH = 4, REGISTERS = 16 };
#endif

/* UNROLLED is `for` with a constant count, and UNROLLED_IF_SHORT one whose count is a small
 * constant in some callers only. A sanitizer takes ten times as long to compile all the copies, and
 * at -O0 each copy keeps its own variables, which overflows the stack. */
#if defined(DM_SMALL_CODE) || !defined(__OPTIMIZE__)
#define INLINE static inline
#define UNROLLED for
#define UNROLLED_IF_SHORT for
#elif defined(__clang__)
#define INLINE __attribute__((always_inline)) static inline
#define UNROLLED _Pragma("unroll") for
#define UNROLLED_IF_SHORT for
#else
#define INLINE __attribute__((always_inline)) static inline
#define UNROLLED _Pragma("GCC unroll 16") for
#define UNROLLED_IF_SHORT _Pragma("GCC unroll 4") for
#endif

#define KERNEL_OF(isa, name) dm_##isa##_##name
#define KERNEL_FOR(isa, name) KERNEL_OF(isa, name)
#define KERNEL(name) KERNEL_FOR(DM_ISA, name)
/* Each kernel begins a page. Branch prediction depends on the offset within one, which an unrelated
 * edit would otherwise move, by enough to fail a gate. */
#define PAGE_ALIGNED __attribute__((aligned(4096)))
#define DECLARE_KERNEL(name)                                                                       \
    PAGE_ALIGNED void KERNEL(name)(dm_queue * queue, const dm_##name##_args *a);
DM_KERNELS(DECLARE_KERNEL)
DECLARE_KERNEL(plain_fft)
DECLARE_KERNEL(plain_gaussian)
PAGE_ALIGNED bool KERNEL(plain_detect)(dm_queue *queue, const dm_plain_detect_args *a);

typedef float vf __attribute__((vector_size(4 * WIDTH), may_alias));
typedef uint32_t vu __attribute__((vector_size(4 * WIDTH), may_alias));
typedef int32_t vi __attribute__((vector_size(4 * WIDTH)));
typedef uint64_t vq __attribute__((vector_size(4 * WIDTH)));           /* half as many lanes */
typedef int16_t vs __attribute__((vector_size(4 * WIDTH), may_alias)); /* twice as many */
typedef uint16_t vus __attribute__((vector_size(4 * WIDTH)));

INLINE vf splat(float x)
{
    return x - (vf){0};
}

INLINE vu splat_u(uint32_t x)
{
    return x + (vu){0};
}

/* Each of these headers gives the type vmask and:
 *   mul_add, mul_sub      c + a b and c - a b
 *   vmin, vmax, vsqrt     the first two return their second argument when either is NaN
 *   vmin_u, vmax_u, vmax_s
 *   byte_products         unsigned bytes times signed ones, added in pairs that fit 16 bits
 *   greater, any, pick    a comparison, whether it holds in any lane, and a choice by it
 *   bitmask, short_bitmask    the lanes whose top bit is set
 *   to_float              from unsigned, rounded to nearest
 *   gather, lookup8/16    table[index]; the small lookups load 16 cells and take the index
 *                         modulo their size, and lookup8 needs its table listed twice
 *   wide_mul, wide_high   the product of the low halves; the high half moved to the low
 *   low_halves, high_halves   in each run of four lanes, two from one vector and two from another
 *   crossed               each run of four lanes, with the middle two exchanged
 *   load_quads            four cells from each of WIDTH / 4 rows of plain memory
 *   load_two_quads        the same for eight cells, with half the loads; AVX-512 alone has it
 *   load_pairs            the pairs in two vectors of plain memory, parted, in dm_column_at's order
 *   store_zipped          two vectors as pairs: lanes 0 and 1 of each run of four, then 2 and 3
 *   transpose_quads       four vectors, as a 4 by 4 matrix in each run of four lanes */
#if defined(__AVX512F__)
#include "kernels_cpu/simd_avx512.h"
#elif defined(__AVX2__)
#include "kernels_cpu/simd_avx2.h"
#else
#include "kernels_cpu/simd_generic.h"
#endif

#define SIGN_BIT 0x80000000U

INLINE vf vabs(vf x)
{
    return (vf)((vu)x & ~SIGN_BIT);
}

/* (x & kept) ^ toggled, which GCC does not fuse by itself */
INLINE vf and_xor(vf x, uint32_t kept, uint32_t toggled)
{
#if defined(__AVX512F__)
    return (vf)_mm512_ternarylogic_epi32((__m512i)x, (__m512i)splat_u(kept),
                                         (__m512i)splat_u(toggled), 0x6A);
#else
    return (vf)(((vu)x & kept) ^ toggled);
#endif
}

/* The one of greatest magnitude among 1, 2, 4 or 8 numbers whose magnitudes differ. It is a tree,
 * to keep the chain short. */
INLINE vf longest(const vf *x, const size_t count)
{
    vf high[15], low[15];
    UNROLLED (size_t i = 0; i < count; i++)
        high[i] = low[i] = x[i];
    const size_t root = 2 * count - 2;
#if defined(__AVX512F__)
    UNROLLED (size_t i = 0; i < root; i += 2)
        high[count + i / 2] = _mm512_range_ps(high[i], high[i + 1], 7);
    return high[root];
#else
    UNROLLED (size_t i = 0; i < root; i += 2) {
        high[count + i / 2] = vmax(high[i], high[i + 1]);
        low[count + i / 2] = vmin(low[i], low[i + 1]);
    }
    return pick(greater(-low[root], high[root]), low[root], high[root]);
#endif
}

/* x, negated in the lanes where `sign` has its top bit set */
INLINE vf flip(vf x, vu sign)
{
    return (vf)((vu)x ^ (sign & SIGN_BIT));
}

INLINE vu pick_u(vmask mask, vu yes, vu no)
{
    return (vu)pick(mask, (vf)yes, (vf)no);
}

INLINE vu load_unaligned(const void *from)
{
    vu x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store_unaligned(void *to, vf x)
{
    memcpy(to, &x, sizeof x);
}

/* GCC's scheduler moves no instruction past this. */
INLINE void keep_order(void)
{
    __asm__ volatile("");
}

/* Into the second cache. An address past an array's end is harmless. */
INLINE void prefetch(const dm_cell *cells, size_t count)
{
    UNROLLED_IF_SHORT (size_t i = 0; i < count; i += DM_LANES)
        __builtin_prefetch(cells + i, 0, 2);
}

/* Plain memory is transposed four cells at a time, or TRANSPOSED where there are so many. */
enum { TRANSPOSED = WIDTH == 16 ? 8 : 4 };

/* `count` cells from each of WIDTH rows, as columns. Lane 4 q + i takes starts[i] + q pitch. */
INLINE void transpose_from(const dm_cell *const starts[4], size_t pitch, vf *columns,
                           const size_t count)
{
    vf quads[TRANSPOSED];
    UNROLLED (size_t i = 0; i < 4; i++) {
#if defined(__AVX512F__)
        if (count == 8) {
            load_two_quads(starts[i], pitch, &quads[i], &quads[4 + i]);
            continue;
        }
#endif
        quads[i] = load_quads(starts[i], pitch);
    }
    UNROLLED (size_t first = 0; first < count; first += 4)
        transpose_quads(quads + first, columns + first);
}

/* The same for rows that lie `pitch` apart, in the lanes' order. */
INLINE void load_transposed(const dm_cell *from, size_t pitch, vf *columns, const size_t count)
{
    const dm_cell *const starts[4] = {from, from + pitch, from + 2 * pitch, from + 3 * pitch};
    transpose_from(starts, 4 * pitch, columns, count);
}

INLINE vu lane_numbers(void)
{
    static const uint32_t numbers[DM_LANES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                               8, 9, 10, 11, 12, 13, 14, 15};
    return load_unaligned(numbers);
}

/* ---- Tiles. A strip is the WIDTH lanes of a block that one vector holds. ---- */

enum { STRIPS = DM_LANES / WIDTH };
enum { MOST_CELLS = 2 * DM_MAX_ENTRIES * DM_MAX_ENTRIES }; /* of a codeword */

typedef union __attribute__((may_alias)) {
    vf f;
    vu u;
    dm_row to_the_next_row;
} vrow;

INLINE vrow *strip_in(dm_view view, size_t block, size_t part)
{
    return (vrow *)(view.rows[block * view.stride].lane + part * WIDTH);
}

INLINE vrow *strip(dm_view view, size_t index)
{
    return strip_in(view, index / STRIPS, index % STRIPS);
}

/* ---- Complex numbers ---- */

typedef struct {
    vf re, im;
} vc;

INLINE vc c_load(const vrow *rows, size_t index)
{
    return (vc){rows[2 * index].f, rows[2 * index + 1].f};
}

INLINE void c_store(vrow *rows, size_t index, vc z)
{
    rows[2 * index].f = z.re;
    rows[2 * index + 1].f = z.im;
}

INLINE vc c_zero(void)
{
    return (vc){splat(0), splat(0)};
}

INLINE vc c_splat(const float *pair)
{
    return (vc){splat(pair[0]), splat(pair[1])};
}

INLINE vc c_add(vc a, vc b)
{
    return (vc){a.re + b.re, a.im + b.im};
}

INLINE vc c_sub(vc a, vc b)
{
    return (vc){a.re - b.re, a.im - b.im};
}

INLINE vc c_conj(vc a)
{
    return (vc){a.re, -a.im};
}

INLINE vc c_times_i(vc a)
{
    return (vc){-a.im, a.re};
}

INLINE vc c_scale(vc a, vf s)
{
    return (vc){a.re * s, a.im * s};
}

/* c + a s */
INLINE vc c_scale_add(vc a, vf s, vc c)
{
    return (vc){mul_add(a.re, s, c.re), mul_add(a.im, s, c.im)};
}

INLINE vc c_mul(vc a, vc b)
{
    return (vc){mul_sub(a.im, b.im, a.re * b.re), mul_add(a.im, b.re, a.re * b.im)};
}

/* c + a b */
INLINE vc c_mul_add(vc a, vc b, vc c)
{
    return (vc){mul_sub(a.im, b.im, mul_add(a.re, b.re, c.re)),
                mul_add(a.im, b.re, mul_add(a.re, b.im, c.im))};
}

/* a* b */
INLINE vc c_dot(vc a, vc b)
{
    return (vc){mul_add(a.im, b.im, a.re * b.re), mul_sub(a.im, b.re, a.re * b.im)};
}

/* c + a* b */
INLINE vc c_dot_add(vc a, vc b, vc c)
{
    return (vc){mul_add(a.im, b.im, mul_add(a.re, b.re, c.re)),
                mul_sub(a.im, b.re, mul_add(a.re, b.im, c.im))};
}

/* c - a* b */
INLINE vc c_dot_sub(vc a, vc b, vc c)
{
    return (vc){mul_sub(a.im, b.im, mul_sub(a.re, b.re, c.re)),
                mul_add(a.im, b.re, mul_sub(a.re, b.im, c.im))};
}

#endif
