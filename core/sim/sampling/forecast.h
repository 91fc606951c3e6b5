/* A forecast is what can be told of a point before any sample is drawn. It is the same for every
 * seed and on every machine, since its times come from a model and not from a clock. */
#ifndef DM_CORE_SIM_SAMPLING_FORECAST_H
#define DM_CORE_SIM_SAMPLING_FORECAST_H

#include "core/sim/sampling/plan.h"

/* In single precision, a metric's rounding error is DM_SINGLE_ROUNDING times its samples' energy.
 * Once that error times the tilt's theta is above DM_MOST_ROUNDING, the BER is off by more than
 * about 1%. */
#define DM_SINGLE_ROUNDING 0x1p-24
#define DM_MOST_ROUNDING 0.1

typedef struct {
    bool is_whole; /* false if the plan's watch stopped the forecast, which is then a guess */
    int exponent;  /* Chernoff's bound on the BER is near 2^exponent */
    bool rounding_matters; /* single precision is too coarse for the differences of the metrics */
    bool counting_is_sooner;
} dm_forecast;

dm_forecast dm_forecast_of(const dm_plan *plan);

/* Whether counting would reach this precision so soon that the plan is not worth making.
 * `even_plan` is a plan that has not been made yet. The answer takes a small share of the time that
 * making the plan would. A precision of 0 stands for a run without an end. */
bool dm_counting_beats_planning(const dm_plan *even_plan, double precision);

#endif
