/* Small dense complex matrices in double precision, for setting up links. All matrices are square
 * and row-major.
 *
 * The functions are plain loops with a fixed order of operations, so that a run's counts cannot
 * depend on which LAPACK is installed. */
#ifndef DM_CORE_BASE_MATRIX_H
#define DM_CORE_BASE_MATRIX_H

#include <stdbool.h>
#include <stddef.h>

/* A complex number, spelt so that C++ compilers also accept it. */
typedef double _Complex dm_complex;

#ifndef __cplusplus
#include <complex.h>

static inline dm_complex dm_complex_of(double re, double im)
{
    return (union {
               double parts[2];
               dm_complex z;
           }){.parts = {re, im}}
        .z;
}

/* dm_times gives a b, and dm_times_conj gives a b*. Both skip C's handling of infinities, which
 * costs more than the product does. */
static inline dm_complex dm_times(dm_complex a, dm_complex b)
{
    return dm_complex_of(creal(a) * creal(b) - cimag(a) * cimag(b),
                         creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline dm_complex dm_times_conj(dm_complex a, dm_complex b)
{
    return dm_complex_of(creal(a) * creal(b) + cimag(a) * cimag(b),
                         cimag(a) * creal(b) - creal(a) * cimag(b));
}

/* Returns |z|^2. */
static inline double dm_power(dm_complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* Returns the sum of a[i] b[i]*. */
static inline dm_complex dm_inner(const dm_complex *a, const dm_complex *b, size_t count)
{
    dm_complex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += dm_times_conj(a[i], b[i]);
    return sum;
}

/* Adds scale * x to the vector y. */
static inline void dm_add_scaled(dm_complex *y, dm_complex scale, const dm_complex *x, size_t count)
{
    for (size_t i = 0; i < count; i++)
        y[i] += dm_times(scale, x[i]);
}
#endif

void dm_matrix_identity(size_t order, dm_complex *a);
/* Writes a b to `product`, which must not overlap `a` or `b`. */
void dm_matrix_multiply(size_t order, const dm_complex *a, const dm_complex *b,
                        dm_complex *product);
/* Returns |det a|^2, and overwrites `a`. */
double dm_squared_determinant(size_t order, dm_complex *a);
/* Returns the least pivot of elimination with complete pivoting, and overwrites `a`. That pivot is
 * the least singular value of `a` to within a factor of about the order, however small the value
 * is. */
double dm_least_pivot(size_t order, dm_complex *a);
/* Replaces the Hermitian matrix `a` by the lower triangular L with L L^H = a. It reads only the
 * lower triangle of `a`. A pivot that rounding has taken below `least_pivot` is raised to that
 * value. */
void dm_cholesky(size_t order, dm_complex *a, double least_pivot);
/* Finds the lower triangular L with L L^H = I + gamma E E^H. */
void dm_factor_spread(size_t order, const dm_complex *e, double gamma, dm_complex *lower);
/* Solves L x = b for the lower triangular L, and overwrites b with x. */
void dm_solve_lower(size_t order, const dm_complex *lower, dm_complex *b);
/* Solves L^H x = b for the lower triangular L, and overwrites b with x. */
void dm_solve_adjoint(size_t order, const dm_complex *lower, dm_complex *b);
/* Diagonalises the Hermitian matrix `a` in place. Row k of `vectors` is then the eigenvector of the
 * eigenvalue a[k][k]. */
void dm_diagonalise(size_t order, dm_complex *a, dm_complex *vectors);

#endif
