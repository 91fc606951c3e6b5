/* Vectors of bytes, for the LDPC decoder. Every instruction set defines these primitives:
 *   add_saturated, sub_saturated   of signed bytes
 *   magnitudes                     of signed bytes, as unsigned ones, so that -128 gives 128
 *   min_bytes, max_bytes           of unsigned bytes
 *   signed_as(x, signs)            x, negated where `signs` is negative
 *   where_equal(a, b, yes, no)     `yes` in the lanes where a equals b, and `no` in the others
 *   sign_bits                      the top bit of each byte, as the bits of an integer
 *   sub_floored                    of unsigned bytes, giving 0 in place of a negative number
 *   corrections(stairs, x)         dm_box_plus_correction of bytes from 0 to 128, with the
 *                                  `staircase` that staircase_of makes of a scale
 *   store_narrowed(to, x)          stores the WIDTH numbers of x, which fit bytes, as bytes
 */
#ifndef DM_BYTES_H
#define DM_BYTES_H

#include "kernels_cpu/simd.h"

typedef int8_t vb __attribute__((vector_size(4 * WIDTH), may_alias));
typedef uint8_t vub __attribute__((vector_size(4 * WIDTH)));

INLINE vb splat_b(int8_t x)
{
    return x + (vb){0};
}

#if defined(__AVX2__)
/* The corrections of 0 to 15, in each run of sixteen bytes. */
typedef vb staircase;

INLINE staircase staircase_of(const dm_byte_scale *scale)
{
    staircase table = {0};
    for (int i = 0; i < (int)sizeof table; i++)
        table[i] = (int8_t)dm_box_plus_correction(scale, i % 16);
    return table;
}

/* A byte shuffle looks up the low four bits of an index, and gives 0 if the top bit is set. So an
 * index that has this added to it gives 0 from 16 on. */
enum { TABLE_BIAS = 0x70 };
#endif

#if defined(__AVX512F__)
#include "kernels_cpu/bytes_avx512.h"
#elif defined(__AVX2__)
#include "kernels_cpu/bytes_avx2.h"
#else
#include "kernels_cpu/bytes_generic.h"
#endif

#endif
