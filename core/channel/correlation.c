#include "core/channel/correlation.h"
#include "core/io/matrix_file.h"

#include <math.h>
#include <stdlib.h>

/* The most that the rounding in a user's table is taken to change an entry. */
static const double ROUNDING = 1e-3;

void dm_correlation_free(dm_correlation *correlation)
{
    free(correlation->matrix);
    free(correlation->factor);
    free(correlation->strengths);
    free(correlation->alignments);
    *correlation = (dm_correlation){0};
}

/* Allocates a correlation. Its matrix is followed by room for two more, which `decompose` works
 * in. */
static dm_status allocate(size_t order, dm_correlation *c, dm_error *error)
{
    *c = (dm_correlation){.matrix = calloc(3 * order * order, sizeof *c->matrix),
                          .factor = calloc(2 * order * order, sizeof *c->factor),
                          .strengths = calloc(order, sizeof *c->strengths),
                          .alignments = calloc(order, sizeof *c->alignments)};
    return c->matrix && c->factor && c->strengths && c->alignments ? DM_OK
                                                                   : DM_OUT_OF_MEMORY(error);
}

static dm_status check_entries(size_t order, const dm_complex *r, dm_error *error)
{
    for (size_t i = 0; i < order; i++) {
        if (cabs(r[i * order + i] - 1) > ROUNDING)
            return DM_REFUSE(
                error,
                "a correlation matrix has ones on its diagonal, but entry (%zu, %zu) is %g; "
                "divide a covariance by its standard deviations",
                i, i, creal(r[i * order + i]));
        for (size_t j = 0; j < i; j++)
            if (cabs(r[i * order + j] - conj(r[j * order + i])) > ROUNDING)
                return DM_REFUSE(
                    error,
                    "the matrix is not symmetric (Hermitian): entry (%zu, %zu) is not the "
                    "conjugate of (%zu, %zu)",
                    i, j, j, i);
    }
    for (size_t i = 0; i < order; i++)
        for (size_t j = i + 1; j < order; j++)
            if (cabs(r[i * order + j]) > 1 + ROUNDING)
                return DM_REFUSE(
                    error, "entry (%zu, %zu) has the magnitude %g, and no correlation is above 1",
                    i, j, cabs(r[i * order + j]));
    return DM_OK;
}

/* Makes a matrix exactly Hermitian, with ones on its diagonal and entries rounded to 12 decimals.
 * Returns whether any two antennas are correlated. */
static bool tidy(size_t order, dm_complex *r)
{
    bool correlated = false;
    for (size_t i = 0; i < order; i++) {
        r[i * order + i] = 1;
        for (size_t j = 0; j < i; j++) {
            const dm_complex mean = (r[i * order + j] + conj(r[j * order + i])) / 2;
            r[i * order + j] =
                dm_complex_of(round(1e12 * creal(mean)) / 1e12, round(1e12 * cimag(mean)) / 1e12);
            r[j * order + i] = conj(r[i * order + j]);
            correlated |= r[i * order + j] != 0;
        }
    }
    return correlated;
}

/* Finds the eigenvalues and the factor of a correlation matrix. An eigenvalue that rounding has
 * made negative is taken as 0. */
static dm_status decompose(size_t order, dm_correlation *c, dm_error *error)
{
    const size_t size = order * order;
    if (!tidy(order, c->matrix)) {
        dm_correlation_free(c);
        return DM_OK;
    }
    dm_complex *work = c->matrix + size, *vectors = work + size;
    for (size_t i = 0; i < size; i++)
        work[i] = c->matrix[i];
    dm_diagonalise(order, work, vectors);
    for (size_t k = 0; k < order; k++) {
        const double strength = creal(work[k * order + k]);
        if (strength < -ROUNDING * (double)order)
            return DM_REFUSE(
                error,
                "the matrix is not positive semidefinite: it has the eigenvalue %.3g, so no "
                "antennas can have these correlations",
                strength);
        dm_complex sum = 0;
        for (size_t i = 0; i < order; i++)
            sum += vectors[k * order + i];
        c->strengths[k] = fmax(strength, 0) + DM_CORRELATION_LOADING;
        c->alignments[k] = cabs(sum);
    }
    for (size_t i = 0; i < size; i++) {
        work[i] = 0;
        for (size_t k = 0; k < order; k++)
            work[i] += c->strengths[k] * dm_times_conj(vectors[k * order + i / order],
                                                       vectors[k * order + i % order]);
    }
    dm_cholesky(order, work, DM_CORRELATION_LOADING / 2);
    for (size_t i = 0; i < 2 * size; i++) {
        const double part = i % 2 ? cimag(work[i / 2]) : creal(work[i / 2]);
        c->factor[i] = fabs(part) < 1e-9 ? 0 : (float)part;
    }
    return DM_OK;
}

/* R[i][j] = base^((|i - j| / span)^exponent) */
typedef struct {
    double base, span, exponent;
} decay;

static dm_status from_decay(decay d, size_t order, dm_correlation *c, dm_error *error)
{
    DM_TRY(allocate(order, c, error));
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            c->matrix[i * order + j] =
                pow(d.base, pow(fabs((double)i - (double)j) / d.span, d.exponent));
    return decompose(order, c, error);
}

dm_status dm_correlation_of_ends(double a, size_t antennas, dm_correlation *correlation,
                                 dm_error *error)
{
    const decay d = {.base = a, .span = (double)dm_max(antennas - 1, 1), .exponent = 2};
    return from_decay(d, antennas, correlation, error);
}

dm_status dm_correlation_load(dm_input input, size_t antennas, dm_correlation *c, dm_error *error)
{
    double rho;
    if (!input.bytes && dm_read_quantity(input.name, NULL, &rho)) {
        if (rho < 0 || rho > 1)
            return DM_REFUSE(
                error, "%.60s is not from 0 to 1; any other correlation is a matrix in a file",
                input.name);
        return from_decay((decay){.base = rho, .span = 1, .exponent = 1}, antennas, c, error);
    }
    if (!dm_input_exists(input))
        return DM_REFUSE(error,
                         "'%.200s' is neither a number from 0 to 1 nor a file; 3GPP's levels are "
                         "for --correlation",
                         input.name);
    DM_TRY(allocate(antennas, c, error));
    DM_TRY(dm_matrix_read(input, antennas, c->matrix, error));
    DM_TRY(dm_blame(input.name, check_entries(antennas, c->matrix, error), error));
    return dm_blame(input.name, decompose(antennas, c, error), error);
}
