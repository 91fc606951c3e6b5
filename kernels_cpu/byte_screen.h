/* A proof, in bytes, that the identity is the best word of the 8x8 Weyl code of rate 1. It takes
 * half the instructions of the search in floats, and is written for AVX2 and eight receive
 * antennas.
 *
 * The samples are scaled and rounded to 7 bits, so that one instruction gives both parts of a
 * complex product in the two halves of a lane. Rounding moves a matrix by a known distance at most.
 * By Cauchy and Schwarz's inequality, that bounds how far it moves any word's metric. A proof holds
 * if the identity's true metric is above every rival's rounded one by more than that bound. */
#ifndef DM_BYTE_SCREEN_H
#define DM_BYTE_SCREEN_H

#include "kernels_cpu/elementary.h"

enum {
    SCREENED_RX = 8,
    SCREENED_SAMPLES = 8 * SCREENED_RX,
    BYTE_OFFSET = 64, /* is added to a rounded number, which then has 7 bits and no sign */
};

/* Each of a matrix's 128 real numbers is rounded by a half at most. */
static const float ROUNDING_NORM = 5.66F;
/* Up to this norm, no metric overflows 16 bits, and a number that overflows 7 bits sets the 8th. */
static const float LARGEST_NORM = 175;

/* A scaled and rounded matrix, in its two roles. */
typedef struct {
    vu as_later[SCREENED_SAMPLES];   /* the bytes re, im, re and im, each plus BYTE_OFFSET */
    vu as_earlier[SCREENED_SAMPLES]; /* the signed bytes re, im, im and -re */
    vus excess[8]; /* [slot]: what the offsets of a later matrix add to its products with the slot
                    */
    vf norm;       /* of the scaled matrix; infinite if the matrix is out of range */
} byte_matrix;

/* Returns a vector whose every lane has these four bytes of the same lane of x. */
INLINE vu pick_bytes(vu x, uint32_t places)
{
    return (vu)_mm256_shuffle_epi8((__m256i)x, (__m256i)(lane_numbers() % 4 * 0x04040404 + places));
}

/* Adds the products of the real parts and of the imaginary parts, each to a sum of its own. */
INLINE vc add_part_products(vc a, vc b, vc sums)
{
    return (vc){mul_add(a.re, b.re, sums.re), mul_add(a.im, b.im, sums.im)};
}

INLINE vf total_of(const vc sums[2])
{
    return (sums[0].re + sums[0].im) + (sums[1].re + sums[1].im);
}

/* Rounds the matrix z, and returns Re tr(z^H before), which is the metric of the identity. */
INLINE vf round_matrix(const vrow *z, const vrow *before, vf scale, byte_matrix *out)
{
    const vu offsets = splat_u(BYTE_OFFSET * 0x01010101), last_negated = splat_u(0xFF010101);
    vu all_bits = splat_u(0);
    vc energy[2] = {c_zero(), c_zero()}, metric[2] = {c_zero(), c_zero()};
    for (size_t i = 0; i < SCREENED_SAMPLES; i += 2)
        UNROLLED (size_t k = 0; k < 2; k++) {
            const vc sample = c_load(z, i + k), other = c_load(before, i + k);
            energy[k] = add_part_products(sample, sample, energy[k]);
            metric[k] = add_part_products(sample, other, metric[k]);
            const vu re = (vu)mul_add(sample.re, scale, splat(ROUNDER + BYTE_OFFSET));
            const vu im = (vu)mul_add(sample.im, scale, splat(ROUNDER + BYTE_OFFSET));
            out->as_later[i + k] = pick_bytes(re + (im << 8), 0x01000100);
        }
    for (size_t slot = 0; slot < 8; slot++) {
        vus excess = {0};
        UNROLLED (size_t n = 0; n < SCREENED_RX; n++) {
            const size_t i = slot * SCREENED_RX + n;
            const vu bytes = out->as_later[i];
            const __m256i centred =
                _mm256_sub_epi8((__m256i)pick_bytes(bytes, 0x00010100), (__m256i)offsets);
            out->as_earlier[i] = (vu)_mm256_sign_epi8(centred, (__m256i)last_negated);
            excess += byte_products(offsets, out->as_earlier[i]);
            all_bits |= bytes;
            keep_order();
        }
        out->excess[slot] = excess;
    }
    const vf norm = vsqrt(total_of(energy)) * scale;
    const vu in_range = (vu)((all_bits & 0x8080) == 0) & (vu)(norm < LARGEST_NORM);
    out->norm = pick((vmask)in_range, norm, splat(__builtin_inff()));
    return total_of(metric);
}

/* The traces of a row-major 2x2 matrix against the four Pauli matrices, as pauli_traces has them.
 */
INLINE void short_traces(const vus *g, const size_t stride, vus *traces, const size_t trace_stride)
{
    traces[0] = g[0] + g[3 * stride];
    traces[trace_stride] = g[0] - g[3 * stride];
    traces[2 * trace_stride] = g[2 * stride] + g[stride];
    traces[3 * trace_stride] = g[2 * stride] - g[stride];
}

/* Computes G with its first factor contracted, with each element's two parts in one lane. */
INLINE void gram_of_bytes(const byte_matrix *earlier, const byte_matrix *later, vus g[64])
{
    for (size_t i = 0; i < 4; i++)
        for (size_t j = 0; j < 4; j += 2) {
            vus sums[2][4]; /* two quads, with the rows i and i + 4 */
            UNROLLED (size_t e = 0; e < 8; e++)
                sums[e / 4][e % 4] = -earlier->excess[j + e / 4 + 4 * (e % 2)];
            UNROLLED (size_t n = 0; n < SCREENED_RX; n++) {
                UNROLLED (size_t e = 0; e < 8; e++) {
                    const size_t row = i + 4 * (e % 4 / 2), column = j + e / 4 + 4 * (e % 2);
                    sums[e / 4][e % 4] +=
                        byte_products(later->as_later[row * SCREENED_RX + n],
                                      earlier->as_earlier[column * SCREENED_RX + n]);
                }
                keep_order();
            }
            UNROLLED (size_t q = 0; q < 2; q++)
                short_traces(sums[q], 1, g + ((i & 2) << 2 | (j & 2) << 1 | (i & 1) << 1 | q), 16);
        }
}

INLINE vs magnitude(vus x)
{
    return (vs)_mm256_abs_epi16((__m256i)x);
}

/* The greatest rounded metric of any word but the identity and its negation. */
INLINE vf best_rival(const vus g[64])
{
    vs best = {0};
    UNROLLED (size_t first = 0; first < 4; first++) {
        vus quads[4][4];
        UNROLLED (size_t e = 0; e < 4; e++)
            short_traces(g + 16 * first + e, 4, &quads[0][e], 4);
        UNROLLED (size_t second = 0; second < 4; second++) {
            const vus *q = quads[second];
            vs diagonal = magnitude(q[0]) + magnitude(q[3]);
            if (first == 0 && second == 0) /* of the two real traces, only Z's is a rival's */
                diagonal = (vs)_mm256_blend_epi16((__m256i)diagonal,
                                                  (__m256i)magnitude(q[0] - q[3]), 0x55);
            best = vmax_s(best, vmax_s(diagonal, magnitude(q[1]) + magnitude(q[2])));
        }
    }
    return __builtin_convertvector((vi)vmax_u((vu)best >> 16, (vu)best & 0xFFFF), vf);
}

/* Returns a bit for each of `count` matrices from `first` on that is proven, in every lane, to be
 * decided as the identity against the matrix before it. `power` is the samples' mean power. */
INLINE uint64_t screen_in_bytes(const vrow *first, size_t count, float power)
{
    enum { MATRIX_ROWS = 2 * SCREENED_SAMPLES };
    /* The scale lets a matrix have 1.6 times its mean energy. */
    const vf scale = splat(LARGEST_NORM / __builtin_sqrtf(1.6F * SCREENED_SAMPLES * power));
    byte_matrix matrices[2];
    uint64_t proven = 0;
    const vrow *z = first - MATRIX_ROWS;
    for (size_t i = 0; i <= count; i++, z += MATRIX_ROWS) {
        const byte_matrix *earlier = &matrices[(i + 1) % 2], *later = &matrices[i % 2];
        const vf identity =
            round_matrix(z, i ? z - MATRIX_ROWS : z, scale, &matrices[i % 2]) * scale * scale;
        if (i == 0)
            continue;
        vus g[64];
        gram_of_bytes(earlier, later, g);
        /* The last term is more than rounding in floats can add. */
        const vf doubt = ROUNDING_NORM * (earlier->norm + later->norm + ROUNDING_NORM) + 1;
        const bool holds = bitmask((vu)greater(identity, best_rival(g) + doubt)) == 0xFF;
        proven |= (uint64_t)holds << (i - 1);
    }
    return proven;
}

#endif
