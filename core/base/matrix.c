#include "core/base/matrix.h"

#include <math.h>

void dm_matrix_identity(size_t order, dm_complex *a)
{
    for (size_t i = 0; i < order * order; i++)
        a[i] = 0;
    for (size_t i = 0; i < order; i++)
        a[i * order + i] = 1;
}

void dm_matrix_multiply(size_t order, const dm_complex *a, const dm_complex *b, dm_complex *product)
{
    for (size_t i = 0; i < order; i++) {
        dm_complex *row = product + i * order;
        for (size_t j = 0; j < order; j++)
            row[j] = 0;
        for (size_t k = 0; k < order; k++)
            if (a[i * order + k] != 0)
                dm_add_scaled(row, a[i * order + k], b + k * order, order);
    }
}

/* Uses Gaussian elimination, with the largest entry of each column as its pivot. */
double dm_squared_determinant(size_t order, dm_complex *a)
{
    double product = 1;
    for (size_t k = 0; k < order; k++) {
        size_t best = k;
        for (size_t i = k + 1; i < order; i++)
            best = dm_power(a[i * order + k]) > dm_power(a[best * order + k]) ? i : best;
        dm_complex *pivot = a + k * order;
        for (size_t j = k; j < order && best != k; j++) {
            const dm_complex kept = pivot[j];
            pivot[j] = a[best * order + j];
            a[best * order + j] = kept;
        }
        const double power = dm_power(pivot[k]);
        if (power == 0)
            return 0;
        product *= power;
        const dm_complex inverse = conj(pivot[k]) * (-1 / power);
        for (dm_complex *row = pivot + order; row < a + order * order; row += order)
            if (row[k] != 0)
                dm_add_scaled(row + k + 1, dm_times(row[k], inverse), pivot + k + 1, order - k - 1);
    }
    return product;
}

/* Each step takes the greatest entry as its pivot, and leaves zeros in that row and column. */
double dm_least_pivot(size_t order, dm_complex *a)
{
    double least = INFINITY;
    for (size_t step = 0; step < order && least > 0; step++) {
        size_t greatest = 0;
        for (size_t i = 1; i < order * order; i++)
            greatest = dm_power(a[i]) > dm_power(a[greatest]) ? i : greatest;
        const size_t column = greatest % order;
        dm_complex *pivot_row = a + greatest - column;
        const double power = dm_power(a[greatest]);
        least = fmin(least, sqrt(power));
        for (dm_complex *row = a; power > 0 && row < a + order * order; row += order) {
            if (row == pivot_row)
                continue;
            dm_add_scaled(row, dm_times_conj(row[column], a[greatest]) / -power, pivot_row, order);
            row[column] = 0;
        }
        for (size_t j = 0; j < order; j++)
            pivot_row[j] = 0;
    }
    return least;
}

void dm_cholesky(size_t order, dm_complex *a, double least_pivot)
{
    for (size_t j = 0; j < order; j++) {
        dm_complex *row = a + j * order;
        const double root = sqrt(fmax(creal(row[j] - dm_inner(row, row, j)), least_pivot));
        row[j] = root;
        for (size_t i = j + 1; i < order; i++) {
            a[i * order + j] = (a[i * order + j] - dm_inner(a + i * order, row, j)) * (1 / root);
            row[i] = 0;
        }
    }
}

void dm_solve_lower(size_t order, const dm_complex *lower, dm_complex *b)
{
    for (size_t i = 0; i < order; i++) {
        for (size_t k = 0; k < i; k++)
            b[i] -= dm_times(lower[i * order + k], b[k]);
        b[i] /= creal(lower[i * order + i]);
    }
}

void dm_solve_adjoint(size_t order, const dm_complex *lower, dm_complex *b)
{
    for (size_t i = order; i-- > 0;) {
        for (size_t k = i + 1; k < order; k++)
            b[i] -= dm_times_conj(b[k], lower[k * order + i]);
        b[i] /= creal(lower[i * order + i]);
    }
}

/* Replaces (x, y) by (c x - s* y, s x + c y), for `count` pairs that lie `step` apart. */
static void rotate(dm_complex *x, dm_complex *y, size_t count, size_t step, double c, dm_complex s)
{
    for (size_t i = 0; i < count * step; i += step) {
        const dm_complex old = x[i];
        x[i] = c * old - dm_times_conj(y[i], s);
        y[i] = dm_times(s, old) + c * y[i];
    }
}

/* Uses Jacobi's rotations, each of which clears one entry off the diagonal. */
void dm_diagonalise(size_t order, dm_complex *a, dm_complex *vectors)
{
    enum { MOST_SWEEPS = 50 };
    const double negligible = 1e-34 * creal(dm_inner(a, a, order * order));
    dm_matrix_identity(order, vectors);
    bool rotated = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && rotated; sweep++) {
        rotated = false;
        for (size_t p = 0; p < order; p++)
            for (size_t q = p + 1; q < order; q++) {
                const dm_complex entry = a[p * order + q];
                if (dm_power(entry) <= negligible)
                    continue;
                const double size = sqrt(dm_power(entry));
                const double gap = creal(a[q * order + q] - a[p * order + p]) / (2 * size);
                const double tangent = copysign(1, gap) / (fabs(gap) + sqrt(1 + gap * gap));
                const double c = 1 / sqrt(1 + tangent * tangent);
                const dm_complex s = entry * (tangent * c / size);
                rotate(a + p, a + q, order, order, c, s);
                rotate(a + p * order, a + q * order, order, 1, c, conj(s));
                rotate(vectors + p * order, vectors + q * order, order, 1, c, s);
                a[p * order + q] = a[q * order + p] = 0;
                rotated = true;
            }
    }
}

void dm_factor_spread(size_t order, const dm_complex *e, double gamma, dm_complex *lower)
{
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j <= i; j++)
            lower[i * order + j] = (i == j) + gamma * dm_inner(e + i * order, e + j * order, order);
    dm_cholesky(order, lower, 1);
}
