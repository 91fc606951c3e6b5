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

INLINE vf polynomial(const float *c, const int terms, vf x)
{
    vf y = splat(c[terms - 1]);
    UNROLLED (int k = terms - 2; k >= 0; k--)
        y = mul_add(y, x, splat(c[k]));
    return y;
}

/* Returns 2^(x + lift) for a whole number `lift`, if the sum is from -120 to 120. Its relative
 * error is 3e-7. */
INLINE vf lifted_power_of_two(vf x, const float lift)
{
    static const float fit[6] = {
        1, 0.693146856F, 0.24022238F, 0.0555089295F, 0.00967169794F, 0.00132186725F};
    const vf rounded = x + (ROUNDER + lift);
    const vf fraction = x - (rounded - (ROUNDER + lift));
    return (vf)((vu)polynomial(fit, 6, fraction) + ((vu)rounded << 23));
}

INLINE vf power_of_two(vf x)
{
    return lifted_power_of_two(x, 0);
}

/* Returns ln x for a positive x that is not denormal. */
INLINE vf logarithm(vf x)
{
    const uint32_t sqrt_half = 0x3F3504F3, exponent_field = 0xFF800000;
    const vu power = ((vu)x - sqrt_half) & exponent_field;
    const vf fraction = (vf)((vu)x - power) - 1.0F;
    const vf exponent = __builtin_convertvector((vi)power, vf) * (LN_2 * 0x1p-23F);
    return mul_add(fraction, polynomial(LOG, 8, fraction), exponent);
}

/* Returns ln(a / b) for positive numbers that are not denormal, even if their quotient is no float.
 */
INLINE vf log_of_ratio(vf a, vf b)
{
    const uint32_t exponent_field = 0x7F800000, one = 0x3F800000;
    const vi powers = (vi)(((vu)a & exponent_field) - ((vu)b & exponent_field));
    const vf of_fractions = and_xor(a, ~exponent_field, one) / and_xor(b, ~exponent_field, one);
    return mul_add(__builtin_convertvector(powers, vf), splat(LN_2 * 0x1p-23F),
                   logarithm(of_fractions));
}

#endif
