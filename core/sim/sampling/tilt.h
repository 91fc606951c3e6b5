/* The odds that a rival's metric beats the sent word's, and the distribution in which it often
 * does.
 *
 * Their difference Q is a Hermitian form in a decision's Gaussian vectors. Its moment generating
 * function M(theta) = E exp(theta Q) bounds those odds, and tilting the density by exp(theta Q) at
 * the least M leaves it Gaussian. */
#ifndef DM_CORE_SIM_SAMPLING_TILT_H
#define DM_CORE_SIM_SAMPLING_TILT_H

#include "core/sim/sampling/decision.h"

/* One receive antenna, after the mixing that makes them independent. */
typedef struct {
    dm_complex *lower;  /* L, with L L^H the covariance */
    dm_complex *form;   /* Q in terms of L^-1 times the vector */
    dm_complex *offset; /* the mean of that */
    /* The same form as a real tridiagonal matrix, in a basis that begins along the offset. Entry 0
     * of `squares` is the offset's squared length, and the others the off-diagonal's. */
    double diagonal[2 * DM_MAX_SAMPLES], squares[2 * DM_MAX_SAMPLES];
} dm_antenna;

/* One thread's workspace for one link. */
typedef struct {
    const dm_link *link;
    size_t dimension;
    size_t antennas; /* 1 if they are alike */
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

/* NULL if there is no memory. The caller frees it. */
dm_tilt *dm_tilt_create(const dm_link *link);
/* Finds theta and ln M for its decision. */
void dm_tilt_solve(dm_tilt *tilt);

/* These two follow dm_tilt_solve. */

/* The tilted means and factors, as the tilt kernel takes them, unless `factors` is NULL. Returns
 * the samples' mean energy. */
double dm_tilt_factors(dm_tilt *tilt, float *factors);
/* ln P(Q > 0), exactly. */
double dm_tilt_log_probability(const dm_tilt *tilt);

#endif
