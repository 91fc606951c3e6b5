/* What a plan tells before any sample is drawn. All of it is the same for every seed. */
#ifndef DM_CORE_SIM_SAMPLING_FORECAST_H
#define DM_CORE_SIM_SAMPLING_FORECAST_H

#include "core/sim/sampling/plan.h"

typedef struct {
    int exponent;          /* Chernoff's bound on the BER is near this power of two */
    bool rounding_matters; /* single precision is too coarse for the differences of the metrics */
    bool counting_is_sooner;
} dm_forecast;

dm_forecast dm_forecast_of(const dm_plan *plan);

/* The sum of the rivals' exact odds, times their shares of wrong bits. Where there are too many to
 * add, or the state matters, it is the upper end of a 95% interval for that sum. */
dm_status dm_union_bound(const dm_plan *plan, double *bound, dm_error *error);

#endif
