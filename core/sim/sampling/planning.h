/* Makes a plan's tables, from a bound on the probability of each class range in each place
 * range. */
#ifndef DM_CORE_SIM_SAMPLING_PLANNING_H
#define DM_CORE_SIM_SAMPLING_PLANNING_H

#include "core/sim/sampling/plan.h"

/* Turns an even plan into one that follows the probabilities of error. If the plan's watch stops
 * the work, the plan stays even, and the result is false. */
bool dm_plan_make(dm_plan *plan);
/* About the nanoseconds that dm_plan_make takes. */
double dm_plan_cost(const dm_plan *plan);

#endif
