/* How a point's trials are spread over the places of a frame and the classes of rivals.
 *
 * A trial is one place, state, sent word and rival. It draws samples tilted toward that rival, and
 * scores those that the detector takes for it. Any spread that leaves nothing out is unbiased, and
 * the best follows each one's odds. So the plan looks at every place and every class, and no close
 * pair or bad step has to be found by luck. It depends on the link and the SNR alone. */
#ifndef DM_CORE_SIM_SAMPLING_PLAN_H
#define DM_CORE_SIM_SAMPLING_PLAN_H

#include "core/backend/pool.h"
#include "core/sim/sampling/tilt.h"

typedef struct {
    const dm_link *link;
    dm_pool *pool;
    dm_tilt **tilts; /* one for each of its threads */
    dm_rivals rivals;
    double snr_db, noise_variance;

    /* A stretch is a run of places that count as alike, and a cell is such a run of classes. */
    size_t places, stretches, cells;
    bool row_for_each;            /* stretch, or else one row of cells for all */
    double *by_stretch, *by_cell; /* cumulative probabilities */
} dm_plan;

/* Says why importance sampling does not apply to a link, if it does not. `option` is for that. */
dm_status dm_plan_check(const dm_link *link, const char *option, dm_error *error);
/* Close it whatever this returns. */
dm_status dm_plan_open(dm_plan *plan, const dm_link *link, dm_pool *pool, dm_error *error);
void dm_plan_close(dm_plan *plan);
/* Does nothing if it is already for this SNR. */
void dm_plan_make(dm_plan *plan, double snr_db);

typedef struct {
    dm_rivalry pair;
    /* The BER is the mean of this weight times the odds that the detector picks the rival. It is
     * minus infinity, and the tilt is not solved, where there is no such rival. */
    double log_weight;
} dm_trial;

dm_trial dm_plan_draw(const dm_plan *plan, dm_chance chance, dm_tilt *tilt);

/* ---- For what else is worked out from a plan ---- */

/* The seed of the choices that belong to no run. */
#define DM_PLAN_SEED UINT64_C(0x706C616E)

/* Does `count` jobs on the plan's threads, in any order. */
typedef void dm_plan_job(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context);
void dm_plan_spread(const dm_plan *plan, size_t count, dm_plan_job *job, void *context);
/* About the nanoseconds that solving one tilt takes. */
double dm_plan_tilt_cost(const dm_plan *plan);
/* ln(exp a + exp b) */
double dm_log_add(double a, double b);

#endif
