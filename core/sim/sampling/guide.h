/* A guide gives rough bounds, in closed form, on the probability of a class of rivals. A plan
 * follows the guide where exact bounds would take too long, or would have to try too many states.
 * The bounds only decide which trials are drawn often, so their errors cost time but bias
 * nothing. */
#ifndef DM_CORE_SIM_SAMPLING_GUIDE_H
#define DM_CORE_SIM_SAMPLING_GUIDE_H

#include "core/sim/sampling/decision.h"

typedef struct {
    const dm_link *link;
    double shrinkage; /* the rho in |det(rival - rho sent)|, on independent Rayleigh gains */
    double gamma;     /* the scattered power, over four times the noise in a difference */
} dm_guide;

/* Makes a guide for a channel that has the powers, the noise and the correlation in time of this
 * decision. */
dm_guide dm_guide_of(const dm_link *link, const dm_decision *decision);
/* The logarithm of a pair's rough bound, up to a constant that all pairs share. */
double dm_guide_log_bound(const dm_guide *guide, dm_rivalry pair);
/* About the nanoseconds that dm_guide_log_bound takes. */
double dm_guide_cost(const dm_link *link);

#endif
