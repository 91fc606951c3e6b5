/* How a point's trials are spread over the places of a frame and the classes of rivals.
 *
 * A trial is one place, state, sent word and rival. It draws samples tilted toward that rival, and
 * scores those that the detector takes for it. Any spread that leaves nothing out is unbiased, and
 * the best follows each one's odds. So the plan looks at every place and every class, and no close
 * pair or bad step has to be found by luck. It depends on the link and the SNR alone. */
#ifndef DM_CORE_SIM_SAMPLING_PLAN_H
#define DM_CORE_SIM_SAMPLING_PLAN_H

#include "core/backend/jobs.h"
#include "core/sim/sampling/tilt.h"

typedef struct {
    const dm_link *link;
    dm_pool *pool;
    dm_tilt **tilts; /* one for each of its threads */
    dm_watch watch;  /* over the making of the plan, and over all that is worked out from it */
    dm_rivals rivals;
    double snr_db;

    /* A place range is a run of places that count as alike, and a class range is such a run of
     * classes. */
    size_t places, place_ranges, class_ranges;
    bool is_even;                 /* the two tables are not made, and all trials are as likely */
    bool has_row_per_place_range; /* place range, or else one row of class ranges for all */
    double *by_place_range, *by_class_range; /* cumulative probabilities */
} dm_plan;

/* Refuses a link that the shortcut, DM_SAMPLED or DM_BOUNDED, does not apply to, and says why. */
dm_status dm_plan_check(const dm_link *link, dm_shortcut shortcut, dm_error *error);
/* Close it whatever this returns. */
dm_status dm_plan_open(dm_plan *plan, const dm_link *link, dm_pool *pool, dm_error *error);
void dm_plan_close(dm_plan *plan);
/* Moves the plan to this SNR. A plan whose SNR changes is even until dm_plan_make. */
void dm_plan_set_snr(dm_plan *plan, double snr_db);

typedef struct {
    dm_rivalry pair;
    /* The BER is the mean of this weight times the odds that the detector picks the rival. It is
     * minus infinity, and the tilt is not solved, where there is no such rival. */
    double log_weight;
} dm_trial;

/* dm_plan_draw takes a user's words as the kernels hold them, and dm_plan_draw_precisely takes them
 * in double precision. */
dm_trial dm_plan_draw(const dm_plan *plan, dm_rng rng, dm_tilt *tilt);
dm_trial dm_plan_draw_precisely(const dm_plan *plan, dm_rng rng, dm_tilt *tilt);

/* ---- For the making of a plan's tables ---- */

/* Where the place ranges share one row, so many class ranges are tried in each. `by_place_range`
 * has room for all. */
enum { DM_CLASS_RANGES_TRIED = 8 };

typedef struct {
    uint64_t first, count;
} dm_range;

dm_range dm_plan_places(const dm_plan *plan, size_t place_range);
dm_range dm_plan_classes(const dm_plan *plan, size_t class_range);
size_t dm_plan_any_place(const dm_plan *plan, size_t place_range, dm_rng *rng);
dm_rivalry dm_plan_any_pair(const dm_plan *plan, size_t class_range, dm_rng *rng);
/* The entry at this share of a cumulative table. It takes that entry's odds off `log_weight`. */
size_t dm_look_up(const double *cumulative, size_t count, double share, double *log_weight);
/* The number of states over which a class range's exact bound is averaged. */
size_t dm_plan_states_tried(const dm_plan *plan);
/* About the nanoseconds that exact bounds for every class range of one place range take. */
double dm_plan_row_cost(const dm_plan *plan);

/* ---- For what else is worked out from a plan ---- */

/* The seed of the choices that belong to no run. */
#define DM_PLAN_SEED UINT64_C(0x706C616E)

/* As dm_jobs, but each job is lent a tilt to work in. */
typedef struct {
    void (*job)(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context);
    void *context;
    size_t first, end, total;
} dm_plan_jobs;

/* dm_run_jobs, on the plan's threads and under its watch. */
size_t dm_plan_spread(const dm_plan *plan, dm_plan_jobs jobs);
/* About the nanoseconds that solving one tilt takes. */
double dm_plan_tilt_cost(const dm_plan *plan);

#endif
