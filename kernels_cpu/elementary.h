/* Exponentials and logarithms, each as one short polynomial. */
#ifndef DM_ELEMENTARY_H
#define DM_ELEMENTARY_H

#include "kernels_cpu/simd.h"

#define LOG2_E 1.44269504F
#define LN_2 0.693147181F
/* Adding this to a small float rounds it to a whole number, which then stands in the sum's low
 * bits. */
#define ROUNDER 0x1.8p23F

/* A minimax fit of ln(1 + f) / f for 1 + f in [sqrt 1/2, sqrt 2], with a relative error of 2e-7. */
static const float LOG[8] = {0.999999945F, -0.500003652F, 0.333350593F, -0.249699055F,
                             0.199001507F, -0.172508626F, 0.162227254F, -0.101069733F};

/* The functions here take `count` vectors, up to this many, and work on them in step. One chain of
 * multiply-adds would leave most of a core idle. */
enum { IN_STEP = 4 };

INLINE void polynomials(const float *c, const int terms, const vf *x, vf *y, const size_t count)
{
    UNROLLED (size_t i = 0; i < count; i++)
        y[i] = splat(c[terms - 1]);
    UNROLLED (int k = terms - 2; k >= 0; k--)
        UNROLLED (size_t i = 0; i < count; i++)
            y[i] = mul_add(y[i], x[i], splat(c[k]));
}

INLINE vf polynomial(const float *c, const int terms, vf x)
{
    vf y;
    polynomials(c, terms, &x, &y, 1);
    return y;
}

/* Replaces each x by 2^(x + lift) for a whole number `lift`, if the sum is from -120 to 120. The
 * relative error is 3e-7. */
INLINE void powers_of_two(vf *x, const float lift, const size_t count)
{
    static const float fit[6] = {
        1, 0.693146856F, 0.24022238F, 0.0555089295F, 0.00967169794F, 0.00132186725F};
    vf rounded[IN_STEP], fractions[IN_STEP];
    UNROLLED (size_t i = 0; i < count; i++) {
        rounded[i] = x[i] + (ROUNDER + lift);
        fractions[i] = x[i] - (rounded[i] - (ROUNDER + lift));
    }
    polynomials(fit, 6, fractions, x, count);
    UNROLLED (size_t i = 0; i < count; i++)
        x[i] = (vf)((vu)x[i] + ((vu)rounded[i] << 23));
}

INLINE vf power_of_two(vf x)
{
    powers_of_two(&x, 0, 1);
    return x;
}

/* Replaces each x, which must be positive and not denormal, by ln x. */
INLINE void logarithms(vf *x, const size_t count)
{
    const uint32_t sqrt_half = 0x3F3504F3, exponent_field = 0xFF800000;
    vf fractions[IN_STEP], quotients[IN_STEP];
    UNROLLED (size_t i = 0; i < count; i++) {
        const vu power = ((vu)x[i] - sqrt_half) & exponent_field;
        fractions[i] = (vf)((vu)x[i] - power) - 1.0F;
        x[i] = __builtin_convertvector((vi)power, vf) * (LN_2 * 0x1p-23F);
    }
    polynomials(LOG, 8, fractions, quotients, count);
    UNROLLED (size_t i = 0; i < count; i++)
        x[i] = mul_add(fractions[i], quotients[i], x[i]);
}

INLINE vf logarithm(vf x)
{
    logarithms(&x, 1);
    return x;
}

/* Writes ln(a / b) for positive numbers that are not denormal, even if their quotient is no float.
 */
INLINE void logs_of_ratios(const vf *a, const vf *b, vf *logs, const size_t count)
{
    const uint32_t exponent_field = 0x7F800000, one = 0x3F800000;
    UNROLLED (size_t i = 0; i < count; i++)
        logs[i] = and_xor(a[i], ~exponent_field, one) / and_xor(b[i], ~exponent_field, one);
    logarithms(logs, count);
    UNROLLED (size_t i = 0; i < count; i++) {
        const vi powers = (vi)(((vu)a[i] & exponent_field) - ((vu)b[i] & exponent_field));
        logs[i] = mul_add(__builtin_convertvector(powers, vf), splat(LN_2 * 0x1p-23F), logs[i]);
    }
}

#endif
