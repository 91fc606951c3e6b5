/* The union bound on the BER is the sum, over the rivals of a sent word, of the exact probability
 * that the rival beats the sent word, times the share of bits that are then wrong, or times 1 if
 * words are counted. It is computed in double precision throughout.
 *
 * If there are too many terms to add, or if the terms depend on the state, they are drawn from the
 * plan. The bound is then the upper end of a 95% interval for their sum. Stopping the work and
 * taking it up again changes no digit of the bound. */
#ifndef DM_CORE_SIM_SAMPLING_BOUND_H
#define DM_CORE_SIM_SAMPLING_BOUND_H

#include "core/sim/sampling/logs.h"
#include "core/sim/sampling/plan.h"

/* The work on one bound. Start from all zeros, and end with dm_union_bound_close. */
typedef struct {
    bool finished;
    double value;  /* the bound; 0 while too few terms are known */
    bool is_rough; /* the drawn terms vary too much for their interval to be trusted */

    size_t done;       /* the number of terms that are known */
    double *log_terms; /* the logarithms of all terms, or of one round of drawn terms */
    dm_moments drawn;
} dm_union_bound;

/* Whether the bound of this link draws its terms, and so needs a plan that dm_plan_make has
 * finished. A bound that adds every term takes any plan at the right SNR. */
bool dm_union_bound_is_drawn(const dm_plan *plan);
/* Works on the bound until it is finished, or until the plan's watch stops it. */
dm_status dm_union_bound_work(dm_union_bound *bound, const dm_plan *plan, dm_error *error);
void dm_union_bound_close(dm_union_bound *bound);

#endif
