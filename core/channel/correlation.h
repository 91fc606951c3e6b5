/* The correlation between the antennas at one end of a link. */
#ifndef DM_CORE_CHANNEL_CORRELATION_H
#define DM_CORE_CHANNEL_CORRELATION_H

#include "core/base/matrix.h"
#include "core/io/input.h"

/* The loading is added to every eigenvalue, so that a singular matrix has a Cholesky factor too. It
 * is 110 dB below the channel's power. */
#define DM_CORRELATION_LOADING 1e-11

typedef struct {
    /* Every pointer is NULL if the antennas are independent. */
    dm_complex *matrix; /* the correlation matrix R, as it was given */
    float *factor;      /* the lower triangular L with L L^H = R, as the colour kernel takes it */
    double *strengths;  /* R's eigenvalues */
    double *alignments; /* |u^H (1, ..., 1)| for the eigenvector u of each eigenvalue */
} dm_correlation;

/* Makes a correlation from a user's input. If the input's name is a number rho, then R[i][j] =
 * rho^|i - j|. Otherwise the input is a file that holds the whole matrix. */
dm_status dm_correlation_load(dm_input input, size_t antennas, dm_correlation *correlation,
                              dm_error *error);
/* Makes 3GPP's correlation R[i][j] = a^(((i - j) / (antennas - 1))^2), in which `a` is the
 * correlation between the two outermost antennas. */
dm_status dm_correlation_of_ends(double a, size_t antennas, dm_correlation *correlation,
                                 dm_error *error);
void dm_correlation_free(dm_correlation *correlation);

#endif
