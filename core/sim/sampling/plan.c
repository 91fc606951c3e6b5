#include "core/sim/sampling/plan.h"
#include "core/sim/sampling/steering.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_FLAT_PLACE_RANGES = 256, /* enough, as a flat channel's moments change smoothly */
    MOST_CLASS_RANGES = 1 << 23,
    STATES_TRIED = 8, /* for each class range, where the state or the sent word matters */
};

/* The plan has a row for each place range only if exact bounds for all of those rows take fewer
 * nanoseconds than this. */
static const double TABLE_BUDGET = 3e8;
/* The most nanoseconds that drawing a trial's state may take. With more, a block of sixteen trials
 * would last too long for a signal or a time limit to wait for it. */
static const double MOST_STATE_COST = 0x1p24;

/* The part of a link that the shortcut does not model, or would take too long over; or NULL. */
static const char *obstacle_to(dm_shortcut shortcut, const dm_link *link)
{
    if (dm_link_obstacle(link, shortcut))
        return dm_link_obstacle(link, shortcut);
    const dm_rivals rivals = dm_rivals_of(link);
    if (dm_rivals_are_too_many(&rivals))
        return "a codebook this large, whose words squared times M cubed are above 2^36";
    if (dm_long_state_cost(link) > MOST_STATE_COST)
        return "a frame this long of a codebook this large, under a line of sight or transmit "
               "correlation, where --coherence times M squared is above 2^25";
    return NULL;
}

dm_status dm_plan_check(const dm_link *link, dm_shortcut shortcut, dm_error *error)
{
    const char *obstacle = obstacle_to(shortcut, link);
    if (!obstacle)
        return DM_OK;
    return DM_REFUSE(error, "%s does not apply to %s; counting does (--method count)",
                     shortcut == DM_BOUNDED ? "--union-bound" : "--method importance", obstacle);
}

double dm_plan_tilt_cost(const dm_plan *plan)
{
    const dm_link *link = plan->link;
    const double dimension = 2 * (double)dm_decision_size(link);
    const double solving =
        (double)dm_tilt_antennas(link) * (3 * pow(dimension, 3) + 150 * dimension);
    return solving + 1000 + dm_steering_cost(link) + dm_long_state_cost(link);
}

size_t dm_plan_states_tried(const dm_plan *plan)
{
    return dm_sent_word_matters(plan->link) ? STATES_TRIED : 1;
}

double dm_plan_row_cost(const dm_plan *plan)
{
    return (double)plan->rivals.classes * (double)dm_plan_states_tried(plan) *
           dm_plan_tilt_cost(plan);
}

dm_status dm_plan_open(dm_plan *plan, const dm_link *link, dm_pool *pool, dm_error *error)
{
    *plan = (dm_plan){.link = link,
                      .pool = pool,
                      .rivals = dm_rivals_of(link),
                      .snr_db = NAN,
                      .places = dm_places(link),
                      .place_ranges = 1};
    if (!dm_places_are_alike(link))
        plan->place_ranges =
            link->ofdm ? plan->places : dm_min(plan->places, MOST_FLAT_PLACE_RANGES);
    plan->class_ranges = dm_min(plan->rivals.classes, MOST_CLASS_RANGES);
    plan->has_row_per_place_range =
        (double)plan->place_ranges * dm_plan_row_cost(plan) <= TABLE_BUDGET;
    const size_t threads = (size_t)dm_pool_threads(pool);
    plan->by_place_range = malloc(plan->place_ranges * DM_CLASS_RANGES_TRIED * sizeof(double));
    plan->by_class_range = malloc((plan->has_row_per_place_range ? plan->place_ranges : 1) *
                                  plan->class_ranges * sizeof(double));
    plan->tilts = calloc(threads, sizeof(dm_tilt *));
    bool whole = plan->by_place_range && plan->by_class_range && plan->tilts;
    for (size_t t = 0; whole && t < threads; t++) {
        plan->tilts[t] = dm_tilt_create(link);
        whole = plan->tilts[t] != NULL;
    }
    return whole ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_plan_close(dm_plan *plan)
{
    for (int t = 0; plan->tilts && t < dm_pool_threads(plan->pool); t++)
        free(plan->tilts[t]);
    free((void *)plan->tilts);
    free(plan->by_place_range);
    free(plan->by_class_range);
    *plan = (dm_plan){0};
}

typedef struct {
    const dm_plan *plan;
    dm_plan_jobs jobs;
} jobs_of_plan;

static void lend_tilt(void *context, size_t index, int thread)
{
    const jobs_of_plan *j = context;
    j->jobs.job(j->plan, index, j->plan->tilts[thread], j->jobs.context);
}

size_t dm_plan_spread(const dm_plan *plan, dm_plan_jobs jobs)
{
    const dm_jobs on_threads = {.job = lend_tilt,
                                .context = &(jobs_of_plan){.plan = plan, .jobs = jobs},
                                .first = jobs.first,
                                .end = jobs.end,
                                .total = jobs.total};
    return dm_run_jobs(plan->pool, on_threads, plan->watch);
}

/* Part `index` of `total` things that are shared out evenly among `parts`. */
static dm_range part_of(uint64_t total, uint64_t parts, uint64_t index)
{
    const uint64_t first = total * index / parts;
    return (dm_range){.first = first, .count = total * (index + 1) / parts - first};
}

dm_range dm_plan_places(const dm_plan *plan, size_t place_range)
{
    return part_of(plan->places, plan->place_ranges, place_range);
}

dm_range dm_plan_classes(const dm_plan *plan, size_t class_range)
{
    return part_of(plan->rivals.classes, plan->class_ranges, class_range);
}

static uint64_t any_of(dm_range r, dm_rng *rng)
{
    return r.first + dm_rng_below(rng, r.count);
}

size_t dm_plan_any_place(const dm_plan *plan, size_t place_range, dm_rng *rng)
{
    return any_of(dm_plan_places(plan, place_range), rng);
}

dm_rivalry dm_plan_any_pair(const dm_plan *plan, size_t class_range, dm_rng *rng)
{
    const uint64_t class_index = any_of(dm_plan_classes(plan, class_range), rng);
    return dm_rivals_member(&plan->rivals, class_index, dm_rng_below(rng, plan->rivals.variants));
}

size_t dm_look_up(const double *cumulative, size_t count, double share, double *log_weight)
{
    const double total = cumulative[count - 1];
    size_t low = 0, high = count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (cumulative[middle] > share * total)
            high = middle;
        else
            low = middle + 1;
    }
    *log_weight -= log((cumulative[low] - (low ? cumulative[low - 1] : 0)) / total);
    return low;
}

void dm_plan_set_snr(dm_plan *plan, double snr_db)
{
    if (plan->snr_db == snr_db)
        return;
    plan->snr_db = snr_db;
    plan->is_even = true;
    for (int t = 0; t < dm_pool_threads(plan->pool); t++)
        plan->tilts[t]->decision.noise_variance = pow(10, -snr_db / 10);
}

/* Draws one of the `count` entries of a cumulative table, and subtracts the logarithm of that
 * entry's probability from `log_weight`. */
static size_t draw_entry(const dm_plan *plan, const double *cumulative, size_t count, dm_rng *rng,
                         double *log_weight)
{
    if (!plan->is_even)
        return dm_look_up(cumulative, count, dm_rng_uniform(rng), log_weight);
    *log_weight += log((double)count);
    return dm_rng_below(rng, count);
}

static dm_trial draw_trial(const dm_plan *plan, dm_rng rng, bool precise, dm_tilt *tilt)
{
    dm_trial trial = {0};
    const size_t place_range =
        draw_entry(plan, plan->by_place_range, plan->place_ranges, &rng, &trial.log_weight);
    const double *row = plan->by_class_range +
                        (plan->has_row_per_place_range ? place_range * plan->class_ranges : 0);
    const size_t class_range = draw_entry(plan, row, plan->class_ranges, &rng, &trial.log_weight);
    trial.pair = dm_plan_any_pair(plan, class_range, &rng);
    const double share_of_places =
        (double)dm_plan_places(plan, place_range).count / (double)plan->places;
    const double meetings =
        (double)dm_plan_classes(plan, class_range).count * plan->rivals.per_word;
    trial.log_weight +=
        log(share_of_places * meetings * trial.pair.errors / plan->rivals.most_errors);
    if (!trial.pair.errors)
        return trial;
    const size_t place = dm_plan_any_place(plan, place_range, &rng);
    const dm_decision_case drawn = {
        .place = place, .state_place = place, .pair = trial.pair, .precise = precise};
    dm_decision_at(plan->link, drawn, &rng, &tilt->decision);
    dm_tilt_solve(tilt);
    trial.log_weight += tilt->decision.log_weight;
    return trial;
}

dm_trial dm_plan_draw(const dm_plan *plan, dm_rng rng, dm_tilt *tilt)
{
    return draw_trial(plan, rng, false, tilt);
}

dm_trial dm_plan_draw_precisely(const dm_plan *plan, dm_rng rng, dm_tilt *tilt)
{
    return draw_trial(plan, rng, true, tilt);
}
