/* Forward DFTs of 2, 3, 4, 5, 6, 8, 10, 12 and 16 points, in place and in natural order. */
#ifndef DM_BUTTERFLIES_H
#define DM_BUTTERFLIES_H

#include "kernels_cpu/simd.h"

/* plus = a - j s b, minus = a + j s b */
INLINE void cross(vc a, vc b, float s, vc *plus, vc *minus)
{
    *plus = (vc){mul_add(b.im, splat(s), a.re), mul_sub(b.re, splat(s), a.im)};
    *minus = (vc){mul_sub(b.im, splat(s), a.re), mul_add(b.re, splat(s), a.im)};
}

INLINE void dft2(vc *a, vc *b)
{
    const vc sum = c_add(*a, *b);
    *b = c_sub(*a, *b);
    *a = sum;
}

INLINE void dft3(vc *a, vc *b, vc *c)
{
    dft2(b, c);
    const vc middle = c_scale_add(*b, splat(-0.5F), *a);
    *a = c_add(*a, *b);
    cross(middle, *c, 0.866025404F, b, c);
}

INLINE void dft4(vc *a, vc *b, vc *c, vc *d)
{
    dft2(a, c);
    dft2(b, d);
    const vc even = *a, odd = *b, low = *c, high = *d;
    *a = c_add(even, odd);
    *b = (vc){low.re + high.im, low.im - high.re};
    *c = c_sub(even, odd);
    *d = (vc){low.re - high.im, low.im + high.re};
}

INLINE void dft5(vc *x)
{
    const vf cos1 = splat(0.309016994F), cos2 = splat(-0.809016994F);
    const float sin1 = 0.951056516F, sin2_over_sin1 = 0.618033989F;
    dft2(&x[1], &x[4]);
    dft2(&x[2], &x[3]);
    const vc even1 = c_scale_add(x[1], cos1, c_scale_add(x[2], cos2, x[0]));
    const vc even2 = c_scale_add(x[1], cos2, c_scale_add(x[2], cos1, x[0]));
    const vc odd1 = c_scale_add(x[3], splat(sin2_over_sin1), x[4]);
    const vc odd2 = c_scale_add(x[4], splat(-sin2_over_sin1), x[3]);
    x[0] = c_add(x[0], c_add(x[1], x[2]));
    cross(even1, odd1, sin1, &x[1], &x[4]);
    cross(even2, odd2, sin1, &x[3], &x[2]);
}

/* A DFT of 6 points. Since 2 and 3 are coprime, Good's index mapping needs no twiddles. */
INLINE void dft6(vc *x)
{
    vc even[3] = {x[0], x[2], x[4]}, odd[3] = {x[3], x[5], x[1]};
    UNROLLED (size_t i = 0; i < 3; i++)
        dft2(&even[i], &odd[i]);
    dft3(&even[0], &even[1], &even[2]);
    dft3(&odd[0], &odd[1], &odd[2]);
    UNROLLED (size_t k = 0; k < 6; k++)
        x[k] = k % 2 ? odd[k % 3] : even[k % 3];
}

INLINE void dft10(vc *x)
{
    vc even[5], odd[5];
    UNROLLED (size_t i = 0; i < 5; i++) {
        even[i] = x[2 * i];
        odd[i] = x[(2 * i + 5) % 10];
        dft2(&even[i], &odd[i]);
    }
    dft5(even);
    dft5(odd);
    UNROLLED (size_t k = 0; k < 10; k++)
        x[k] = k % 2 ? odd[k % 5] : even[k % 5];
}

/* Good's mapping splits a DFT of p q points, for coprime p and q, into q DFTs of p points and then
 * p DFTs of q points, with no twiddles between them. These give the input that is point i of DFT j
 * of the first pass, and the output that is point j of DFT i of the second. */
INLINE size_t coprime_input(size_t p, size_t q, size_t i, size_t j)
{
    return (q * i + p * j) % (p * q);
}

INLINE size_t coprime_output(size_t p, size_t q, size_t i, size_t j)
{
    size_t output = 0;
    UNROLLED (size_t turns = 0; turns < p; turns++)
        output += (j + q * turns) % p == i ? j + q * turns : 0;
    return output;
}

INLINE void dft12(vc *x)
{
    vc y[4][3];
    UNROLLED (size_t j = 0; j < 3; j++) {
        UNROLLED (size_t i = 0; i < 4; i++)
            y[i][j] = x[coprime_input(4, 3, i, j)];
        dft4(&y[0][j], &y[1][j], &y[2][j], &y[3][j]);
    }
    UNROLLED (size_t i = 0; i < 4; i++) {
        dft3(&y[i][0], &y[i][1], &y[i][2]);
        UNROLLED (size_t j = 0; j < 3; j++)
            x[coprime_output(4, 3, i, j)] = y[i][j];
    }
}

/* Returns z (1 - j), which is z turned back by an eighth of a turn, times sqrt 2. */
INLINE vc eighth(vc z)
{
    return (vc){z.re + z.im, z.im - z.re};
}

INLINE void dft8(vc *x)
{
    const float half = 0.707106781F;
    vc even[4] = {x[0], x[2], x[4], x[6]}, odd[4] = {x[1], x[3], x[5], x[7]};
    dft4(&even[0], &even[1], &even[2], &even[3]);
    dft4(&odd[0], &odd[1], &odd[2], &odd[3]);
    x[0] = c_add(even[0], odd[0]);
    x[4] = c_sub(even[0], odd[0]);
    x[1] = c_scale_add(eighth(odd[1]), splat(half), even[1]);
    x[5] = c_scale_add(eighth(odd[1]), splat(-half), even[1]);
    x[2] = (vc){even[2].re + odd[2].im, even[2].im - odd[2].re};
    x[6] = (vc){even[2].re - odd[2].im, even[2].im + odd[2].re};
    cross(even[3], eighth(odd[3]), half, &x[3], &x[7]);
}

/* The first of the two passes of a DFT of 16, on its points t, t + 4, t + 8 and t + 12. */
INLINE void begin_dft16(vc *x, const size_t t)
{
    /* exp(-j 2 pi k / 16), for the k that occur */
    static const float turn[10][2] = {
        [1] = {0.923879533F, -0.382683432F}, [2] = {0.707106781F, -0.707106781F},
        [3] = {0.382683432F, -0.923879533F}, [6] = {-0.707106781F, -0.707106781F},
        [9] = {-0.923879533F, 0.382683432F},
    };
    dft4(&x[0], &x[1], &x[2], &x[3]);
    UNROLLED (size_t k = 1; k < 4; k++)
        if (t * k == 4)
            x[k] = (vc){x[k].im, -x[k].re};
        else if (t > 0)
            x[k] = c_mul(x[k], c_splat(turn[t * k]));
}

INLINE void dft16(vc *x)
{
    vc y[16];
    UNROLLED (size_t t = 0; t < 4; t++) {
        UNROLLED (size_t k = 0; k < 4; k++)
            y[4 * t + k] = x[t + 4 * k];
        begin_dft16(y + 4 * t, t);
    }
    UNROLLED (size_t k = 0; k < 4; k++)
        dft4(&y[k], &y[k + 4], &y[k + 8], &y[k + 12]);
    UNROLLED (size_t k = 0; k < 16; k++)
        x[k] = y[k];
}

INLINE void butterfly(vc *x, const size_t radix)
{
    switch (radix) {
    case 2: dft2(&x[0], &x[1]); break;
    case 3: dft3(&x[0], &x[1], &x[2]); break;
    case 4: dft4(&x[0], &x[1], &x[2], &x[3]); break;
    case 5: dft5(x); break;
    case 6: dft6(x); break;
    case 8: dft8(x); break;
    case 10: dft10(x); break;
    case 12: dft12(x); break;
    default: dft16(x);
    }
}

#endif
