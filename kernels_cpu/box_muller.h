/* Box and Muller's Gaussian, from a pair of 32-bit outputs. It is two short polynomials, and its
 * square root runs beside them on the divider. */
#ifndef DM_BOX_MULLER_H
#define DM_BOX_MULLER_H

#include "kernels_cpu/elementary.h"

enum { MOST_PAIRS = 6 }; /* the most draws that are worked on together */

/* Minimax fits of sin(pi x / 2) / x and cos(pi x / 2) in x^2 for |x| <= 1, to 6e-7. */
static const float SIN[4] = {1.57079101F, -0.645892842F, 0.0794343255F, -0.00433308242F};
static const float COS[5] = {0.999999953F, -1.23369821F, 0.253650743F, -0.0208106243F,
                             0.000858188765F};

/* Several polynomials step by step, so that their latencies overlap. */
INLINE void horner(const float *c, int terms, const vf *x, vf *y, const size_t pairs)
{
    UNROLLED (size_t i = 0; i < pairs; i++)
        y[i] = splat(c[terms - 1]);
    UNROLLED (int k = terms - 2; k >= 0; k--)
        UNROLLED (size_t i = 0; i < pairs; i++)
            y[i] = mul_add(y[i], x[i], splat(c[k]));
}

/* The logarithm's coefficients, times -variance. */
typedef struct {
    float fraction[8], exponent;
} scaled_log;

INLINE scaled_log log_times(float variance)
{
    scaled_log log = {.exponent = -variance * (LN_2 * 0x1p-23F)};
    for (size_t k = 0; k < 8; k++)
        log.fraction[k] = -variance * LOG[k];
    return log;
}

/* Writes the square of each radius, from the first of each pair of outputs. */
INLINE void powers(const scaled_log *log, const vu *bits, vf *squares, const size_t pairs)
{
    const uint32_t sqrt_half = 0x3F3504F3, exponent_field = 0xFF800000;
    vf fraction[MOST_PAIRS], exponent[MOST_PAIRS], ratio[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < pairs; i++) {
        const vu u = (vu)mul_add(to_float(bits[2 * i]), splat(0x1p-32F), splat(0x1p-33F));
        const vu power = (u - sqrt_half) & exponent_field;
        exponent[i] = __builtin_convertvector((vi)power, vf) * log->exponent;
        fraction[i] = (vf)(u - power) - 1.0F;
    }
    horner(log->fraction, 8, fraction, ratio, pairs);
    UNROLLED (size_t i = 0; i < pairs; i++)
        squares[i] = mul_add(fraction[i], ratio[i], exponent[i]);
}

/* Dropping the angle's top bit leaves it within a quarter turn of 0, at the cost of a sign. */
INLINE void rotate(const vu *bits, const vf *radius, vc *z, const size_t pairs)
{
    vf x[MOST_PAIRS], square[MOST_PAIRS], sine[MOST_PAIRS], cosine[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < pairs; i++) {
        x[i] = __builtin_convertvector((vi)(bits[2 * i + 1] + bits[2 * i + 1]), vf) * 0x1p-31F;
        square[i] = x[i] * x[i];
    }
    horner(SIN, 4, square, sine, pairs);
    horner(COS, 5, square, cosine, pairs);
    UNROLLED (size_t i = 0; i < pairs; i++) {
        const vf r = flip(radius[i], bits[2 * i + 1] + (1U << 30));
        z[i] = (vc){sine[i] * x[i] * r, cosine[i] * r};
    }
}

INLINE void box_muller(const scaled_log *log, const vu *bits, vc *z, const size_t pairs)
{
    vf radius[MOST_PAIRS];
    powers(log, bits, radius, pairs);
    UNROLLED (size_t i = 0; i < pairs; i++)
        radius[i] = vsqrt(radius[i]);
    rotate(bits, radius, z, pairs);
}

#endif
