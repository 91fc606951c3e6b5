/* The Bessel function of Kaiser's window, which the C library lacks. */
#ifndef DM_CORE_BASE_BESSEL_H
#define DM_CORE_BASE_BESSEL_H

/* The modified Bessel function I0, by its series, which is long enough for an x of up to 20. */
static inline double dm_bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 30; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

#endif
