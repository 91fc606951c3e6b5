/* A plan says how a point's trials are spread over the places of a frame and the classes of rivals.
 *
 * A trial is one choice of a place, a state, a sent word and a rival. It draws samples that are
 * tilted toward the rival, and scores those samples in which the detector picks the rival. Any
 * spread of trials that leaves nothing out is unbiased, and the best spread follows each choice's
 * probability of error. So the plan looks at every place and every class, and no close pair or bad
 * step has to be found by luck. A plan depends only on the link and the SNR. */
#ifndef DM_CORE_SIM_SAMPLING_PLAN_H
#define DM_CORE_SIM_SAMPLING_PLAN_H

#include "core/backend/jobs.h"
#include "core/sim/sampling/tilt.h"

typedef struct {
    const dm_link *link;
    dm_pool *pool;
    dm_tilt **tilts; /* one tilt to work in for each of the pool's threads */
    dm_watch watch;  /* may stop the making of the plan, its forecast and its union bound */
    dm_rivals rivals;
    double snr_db;

    /* A place range is a run of places that the plan treats as alike, and a class range is such a
     * run of classes. */
    size_t places, place_ranges, class_ranges;
    bool is_even; /* the tables are not made yet, so all trials are equally likely */
    /* by_class_range has a row for each place range, and not one for all. */
    bool has_row_per_place_range;
    double *by_place_range, *by_class_range; /* the tables, as cumulative probabilities */
} dm_plan;

/* Refuses a link that the shortcut, DM_SAMPLED or DM_BOUNDED, does not apply to, and says why. */
dm_status dm_plan_check(const dm_link *link, dm_shortcut shortcut, dm_error *error);
/* Allocates the plan of a link. Close the plan even if this fails. */
dm_status dm_plan_open(dm_plan *plan, const dm_link *link, dm_pool *pool, dm_error *error);
void dm_plan_close(dm_plan *plan);
/* Moves the plan to this SNR. If that is a change, the plan is even again until dm_plan_make. */
void dm_plan_set_snr(dm_plan *plan, double snr_db);

typedef struct {
    dm_rivalry pair;
    /* The BER is the mean, over trials, of exp(log_weight) times the probability that the detector
     * picks the rival. If the rival is not a word of the codebook, log_weight is minus infinity,
     * and the trial's tilt is not solved. */
    double log_weight;
} dm_trial;

/* Draws a trial from the plan, and solves its tilt. dm_plan_draw takes a user's words as the
 * kernels hold them, and dm_plan_draw_precisely takes them in double precision. */
dm_trial dm_plan_draw(const dm_plan *plan, dm_rng rng, dm_tilt *tilt);
dm_trial dm_plan_draw_precisely(const dm_plan *plan, dm_rng rng, dm_tilt *tilt);

/* ---- For the making of a plan's tables ---- */

/* If all place ranges share one row of class ranges, this many class ranges are tried in each place
 * range. `by_place_range` has room for a bound of each. */
enum { DM_CLASS_RANGES_TRIED = 8 };

typedef struct {
    uint64_t first, count;
} dm_range;

dm_range dm_plan_places(const dm_plan *plan, size_t place_range);
dm_range dm_plan_classes(const dm_plan *plan, size_t class_range);
size_t dm_plan_any_place(const dm_plan *plan, size_t place_range, dm_rng *rng);
dm_rivalry dm_plan_any_pair(const dm_plan *plan, size_t class_range, dm_rng *rng);
/* Returns the entry that lies at this share, from 0 to 1, of a cumulative table. It subtracts the
 * logarithm of that entry's probability from `log_weight`. */
size_t dm_look_up(const double *cumulative, size_t count, double share, double *log_weight);
/* The number of states over which a class range's exact bound is averaged. */
size_t dm_plan_states_tried(const dm_plan *plan);
/* About the nanoseconds that exact bounds for every class range of one place range take. */
double dm_plan_row_cost(const dm_plan *plan);

/* ---- For the forecast and the union bound ---- */

/* The seed of random choices that must be the same in every run. */
#define DM_PLAN_SEED UINT64_C(0x706C616E)

/* Jobs like those of dm_jobs, except that each is lent its thread's tilt to work in. */
typedef struct {
    void (*job)(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context);
    void *context;
    size_t first, end, total;
} dm_plan_jobs;

/* Runs the jobs on the plan's threads and under its watch, and returns what dm_run_jobs does. */
size_t dm_plan_spread(const dm_plan *plan, dm_plan_jobs jobs);
/* About the nanoseconds that solving one tilt takes. */
double dm_plan_tilt_cost(const dm_plan *plan);

#endif
