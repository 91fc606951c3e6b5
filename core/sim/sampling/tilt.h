/* A tilt gives the probability that a rival's metric beats the sent word's, and a distribution of
 * the samples in which it often does.
 *
 * The difference Q of the two metrics is a Hermitian form in a decision's Gaussian vectors. Its
 * moment generating function M(theta) = E exp(theta Q) is a bound on that probability. Multiplying
 * the samples' density by exp(theta Q), at the theta of least M, gives the tilted distribution,
 * which is still Gaussian. */
#ifndef DM_CORE_SIM_SAMPLING_TILT_H
#define DM_CORE_SIM_SAMPLING_TILT_H

#include "core/sim/sampling/decision.h"

/* One receive antenna, in a basis in which the antennas are independent. */
typedef struct {
    dm_complex *lower; /* the L for which L L^H is the covariance of the antenna's vector */
    /* The form Q, in terms of the whitened vector, which is L^-1 times the vector. */
    dm_complex *form;
    dm_complex *offset; /* the mean of the whitened vector */
    /* The form Q as a real tridiagonal matrix, in a basis whose first axis lies along `offset`.
     * squares[0] is the squared length of `offset`, and the later entries are the squares of the
     * off-diagonal. */
    double diagonal[2 * DM_MAX_SAMPLES], squares[2 * DM_MAX_SAMPLES];
} dm_antenna;

/* A decision and its tilt. Each thread has one to work in, and reuses it for every trial. */
typedef struct {
    const dm_link *link;
    size_t dimension;
    size_t antennas; /* the antennas that differ: 1 if all are alike, or else the link's rx */
    dm_decision decision;
    dm_antenna at[DM_MAX_RX];
    double theta, log_moment;
    dm_complex *scratch;
    dm_complex storage[];
} dm_tilt;

static inline size_t dm_tilt_antennas(const dm_link *link)
{
    return link->channel.rx_correlation.matrix ? link->rx : 1;
}

/* Allocates a tilt for a link, for the caller to give to free(). Returns NULL if memory runs
 * out. */
dm_tilt *dm_tilt_create(const dm_link *link);
/* Finds theta and ln M(theta) for tilt->decision. */
void dm_tilt_solve(dm_tilt *tilt);

/* Writes the means and the factors of a solved tilt, as the tilt kernel takes them, unless
 * `factors` is NULL. Returns the mean energy of the tilted samples. */
double dm_tilt_factors(dm_tilt *tilt, float *factors);
/* Returns the exact ln P(Q > 0) for a solved tilt. */
double dm_tilt_log_probability(const dm_tilt *tilt);

#endif
