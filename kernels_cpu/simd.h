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

/* UNROLLED is a `for` with a constant count. UNROLLED_IF_SHORT is a `for` whose count is a small
 * constant only in some callers. Both are plain loops under a sanitizer, which takes ten times as
 * long to compile the copies, and at -O0, where each copy keeps its own variables and overflows the
 * stack. */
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
/* Each kernel starts at the beginning of a page. Branch prediction depends on code's offset within
 * a page, and an unrelated edit would otherwise move that offset by enough to fail a gate. */
#define PAGE_ALIGNED __attribute__((aligned(4096)))
#define DECLARE_KERNEL(name)                                                                       \
    PAGE_ALIGNED void KERNEL(name)(dm_queue * queue, const dm_##name##_args *a);
DM_KERNELS(DECLARE_KERNEL)
DECLARE_KERNEL(transmit_drawn)
DECLARE_KERNEL(plain_fft)
DECLARE_KERNEL(plain_gaussian)
PAGE_ALIGNED bool KERNEL(plain_detect)(dm_queue *queue, const dm_plain_detect_args *a);
PAGE_ALIGNED bool KERNEL(run_link)(dm_queue *queue, const dm_link_args *a);

typedef float vf __attribute__((vector_size(4 * WIDTH), may_alias));
typedef uint32_t vu __attribute__((vector_size(4 * WIDTH), may_alias));
typedef int32_t vi __attribute__((vector_size(4 * WIDTH)));
typedef uint64_t vq __attribute__((vector_size(4 * WIDTH))); /* half as many lanes as a vf */
/* Twice as many lanes as a vf. */
typedef int16_t vs __attribute__((vector_size(4 * WIDTH), may_alias));
typedef uint16_t vus __attribute__((vector_size(4 * WIDTH)));

INLINE size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

INLINE vf splat(float x)
{
    return x - (vf){0};
}

INLINE vu splat_u(uint32_t x)
{
    return x + (vu){0};
}

/* Each instruction set's header defines the type vmask, and these primitives:
 *   mul_add(a, b, c)          c + a b
 *   mul_sub(a, b, c)          c - a b
 *   vmin, vmax                of floats; both return their second argument if either is NaN
 *   vmin_u, vmax_u, vmax_s    of unsigned 32-bit and of signed 16-bit numbers
 *   vsqrt                     the square root
 *   byte_products             unsigned bytes times signed bytes, added in pairs that fit 16 bits
 *   high_product              the upper halves of the products of signed 16-bit numbers
 *   greater(a, b)             the vmask of the lanes in which a > b
 *   any(mask)                 whether any lane of a mask is set
 *   pick(mask, yes, no)       `yes` in the lanes that are set, and `no` in the others
 *   bitmask, short_bitmask    the top bit of each 32-bit or 16-bit lane, as the bits of an integer
 *   to_float                  unsigned numbers as floats, rounded to nearest
 *   gather(table, index)      table[index] in each lane
 *   lookup8, lookup16         table[index modulo 8 or 16]; both may load 16 cells, so the table of
 *                             lookup8 must be listed twice
 *   wide_mul                  the 64-bit products of the low halves of 64-bit lanes
 *   wide_high                 the high half of each 64-bit lane, moved to the low half
 *   low_halves, high_halves   those halves of the 64-bit lanes of two vectors; each run of four
 *                             lanes gets two from the first vector and two from the second
 *   crossed                   each run of four lanes, with its middle two exchanged
 *   load_quads                four cells from each of WIDTH / 4 rows of plain memory
 *   store_quads               stores what load_quads loads
 *   load_two_quads            eight cells from each such row, in half the loads; only in AVX-512
 *   load_pairs                separates the pairs in two vectors of plain memory into their first
 *                             and second members, in the order of dm_column_at
 *   store_zipped              stores two vectors as pairs: first lanes 0 and 1 of each run of four,
 *                             and then lanes 2 and 3
 *   transpose_quads           transposes four vectors, as a 4 by 4 matrix in each run of four lanes
 */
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

/* Returns (x & kept) ^ toggled, in one instruction on AVX-512. GCC does not fuse the two by
 * itself. */
INLINE vf and_xor(vf x, uint32_t kept, uint32_t toggled)
{
#if defined(__AVX512F__)
    return (vf)_mm512_ternarylogic_epi32((__m512i)x, (__m512i)splat_u(kept),
                                         (__m512i)splat_u(toggled), 0x6A);
#else
    return (vf)(((vu)x & kept) ^ toggled);
#endif
}

/* Returns the number of greatest magnitude among `count` numbers, whose magnitudes must differ.
 * `count` is 1, 2, 4 or 8. The comparisons form a tree, to keep the chain of dependencies short. */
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

/* Returns x, negated in the lanes where `sign` has its top bit set. */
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

/* A barrier that GCC's scheduler moves no instruction across. */
INLINE void keep_order(void)
{
    __asm__ volatile("");
}

/* Prefetches `count` cells into the L2 cache. An address past an array's end is harmless. */
INLINE void prefetch(const dm_cell *cells, size_t count)
{
    UNROLLED_IF_SHORT (size_t i = 0; i < count; i += DM_LANES)
        __builtin_prefetch(cells + i, 0, 2);
}

/* Plain memory is transposed TRANSPOSED cells at a time, or four at a time where fewer are left. */
enum { TRANSPOSED = WIDTH == 16 ? 8 : 4 };

/* Loads `count` cells from each of WIDTH rows of plain memory, and transposes them into `count`
 * vectors. Lane 4 q + i takes the row at starts[i] + q * pitch. */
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

/* Transposes as transpose_from does, where lane i takes the row at from + i * pitch. */
INLINE void load_transposed(const dm_cell *from, size_t pitch, vf *columns, const size_t count)
{
    const dm_cell *const starts[4] = {from, from + pitch, from + 2 * pitch, from + 3 * pitch};
    transpose_from(starts, 4 * pitch, columns, count);
}

/* Transposes TRANSPOSED columns of the rows at from + i * pitch, with the rows in the lanes from
 * which store_zipped puts them in order. */
INLINE void load_for_zipping(const float *from, size_t pitch, vf columns[TRANSPOSED])
{
    const dm_cell *starts[4];
    UNROLLED (size_t i = 0; i < 4; i++)
        starts[i] = (const dm_cell *)from + (i / 2 * WIDTH / 2 + i % 2) * pitch;
    transpose_from(starts, 2 * pitch, columns, TRANSPOSED);
}

/* The place among its WIDTH pairs at which store_zipped puts a lane. */
INLINE size_t zipped_place(size_t lane)
{
    return lane % 4 / 2 * WIDTH / 2 + lane / 4 * 2 + lane % 2;
}

INLINE vu lane_numbers(void)
{
    static const uint32_t numbers[DM_LANES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                               8, 9, 10, 11, 12, 13, 14, 15};
    return load_unaligned(numbers);
}

/* ---- Tiles. A strip is the WIDTH lanes of a block that one vector holds. ---- */

enum { STRIPS = DM_LANES / WIDTH };
enum { MOST_CELLS = 2 * DM_MAX_ENTRIES * DM_MAX_ENTRIES }; /* the most cells in a codeword */

/* A strip's part of one row. A file that works on no tile may define DM_PACKED_ROWS. Its rows then
 * follow each other without gaps, and take up less of the cache. */
typedef union __attribute__((may_alias)) {
    vf f;
    vu u;
#ifndef DM_PACKED_ROWS
    dm_row to_the_next_row;
#endif
} vrow;

#ifndef DM_PACKED_ROWS
INLINE vrow *strip_in(dm_view view, size_t block, size_t part)
{
    return (vrow *)(view.rows[block * view.stride].lane + part * WIDTH);
}

INLINE vrow *strip(dm_view view, size_t index)
{
    return strip_in(view, index / STRIPS, index % STRIPS);
}
#endif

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
