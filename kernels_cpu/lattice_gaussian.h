/* A complex Gaussian from a single 32-bit output x, as the fast stream makes it. It is Box and
 * Muller's method on a lattice: |x| gives the radius, x times the golden step gives an angle within
 * a half turn, and the sign of x chooses the half. tests/backend/lattice.c tries all 2^32 outputs.
 *
 * With u = |x| / 2^31 written as 2^-e (1 - t), for t below 1/2, the power -ln u is
 * e ln 2 - ln(1 - t). One subtraction of bit patterns gives both e and t. The power is worked out
 * in units that let e be added as it is, and the polynomials of the angle undo those units. */
#ifndef DM_LATTICE_GAUSSIAN_H
#define DM_LATTICE_GAUSSIAN_H

#include "kernels_cpu/box_muller.h"

/* A minimax fit of -ln(1 - t) / t for t in [0, 1/2]. It moves no radius by more than 3e-6. */
enum { POWER_TERMS = 6 };
static const float POWER[POWER_TERMS] = {0.999993509F, 0.50089545F,   0.313671079F,
                                         0.403362914F, -0.311094111F, 0.846380051F};

/* The coefficients of the polynomials for one variance, each repeated across a vector. */
typedef struct {
    vf power[POWER_TERMS], sine[4], cosine[5];
} lattice_fit;

INLINE void fit_lattice(lattice_fit *fit, float variance)
{
    const float unit = LN_2 * 0x1p-23F;
    const float deviation = __builtin_sqrtf(variance * unit);
    UNROLLED (size_t k = 0; k < POWER_TERMS; k++)
        fit->power[k] = splat(POWER[k] / unit);
    UNROLLED (size_t k = 0; k < 4; k++)
        fit->sine[k] = splat(SIN[k] * deviation);
    UNROLLED (size_t k = 0; k < 5; k++)
        fit->cosine[k] = splat(COS[k] * deviation);
}

/* Returns 2^23 (e + 2 t) of an output. The top bit of the result means nothing. */
INLINE vu depth_of(vu output)
{
    const uint32_t two_to_the_31 = 0x4F000000;
    return two_to_the_31 - (vu) __builtin_convertvector((vi)output, vf);
}

/* Returns 2^23 e of an output, from its depth. */
INLINE vu octaves_of(vu depth)
{
    return depth & 0x7F800000;
}

/* Returns a bit for each lane in which an output with these octaves is far. */
INLINE unsigned far_lanes(vu octaves)
{
    const uint32_t least_far = (31 - DM_FAR_BITS) << 23;
    return bitmask(least_far - 1 - octaves);
}

INLINE void evaluate(const vf *terms, int count, const vf *x, vf *y, const size_t draws)
{
    UNROLLED (size_t i = 0; i < draws; i++)
        y[i] = terms[count - 1];
    UNROLLED (int k = count - 2; k >= 0; k--)
        UNROLLED (size_t i = 0; i < draws; i++)
            y[i] = mul_add(y[i], x[i], terms[k]);
}

/* Writes the power of each output, and raises *most_octaves to the greatest among them. */
INLINE void lattice_powers(const lattice_fit *fit, const vu *outputs, vf *power, vu *most_octaves,
                           const size_t draws)
{
    const uint32_t mantissa_field = 0x007FFFFF, one_half = 0x3F000000;
    vf t[MOST_PAIRS], octaves[MOST_PAIRS], ratio[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < draws; i++) {
        const vu depth = depth_of(outputs[i]);
        *most_octaves = vmax_u(*most_octaves, octaves_of(depth));
        octaves[i] = __builtin_convertvector((vi)octaves_of(depth), vf);
        t[i] = and_xor((vf)depth, mantissa_field, one_half) - 0.5F;
    }
    evaluate(fit->power, POWER_TERMS, t, ratio, draws);
    UNROLLED (size_t i = 0; i < draws; i++)
        power[i] = mul_add(t[i], ratio[i], octaves[i]);
}

/* Writes the Gaussian of each output, given its power. The square roots run on the divider while
 * the angles are worked out. */
INLINE void lattice_turn(const lattice_fit *fit, const vu *outputs, const vf *power, vc *z,
                         const size_t draws)
{
    vf radius[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < draws; i++)
        radius[i] = vsqrt(power[i]);
    vf angle[MOST_PAIRS], square[MOST_PAIRS], sine[MOST_PAIRS], cosine[MOST_PAIRS];
    UNROLLED (size_t i = 0; i < draws; i++) {
        angle[i] = __builtin_convertvector((vi)(outputs[i] * DM_GOLDEN_STEP), vf) * 0x1p-31F;
        square[i] = angle[i] * angle[i];
    }
    evaluate(fit->sine, 4, square, sine, draws);
    evaluate(fit->cosine, 5, square, cosine, draws);
    UNROLLED (size_t i = 0; i < draws; i++) {
        const vf signed_radius = flip(radius[i], outputs[i]);
        z[i] = (vc){sine[i] * angle[i] * signed_radius, cosine[i] * signed_radius};
    }
}

#endif
