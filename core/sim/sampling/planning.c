#include "core/sim/sampling/planning.h"
#include "core/sim/sampling/guide.h"
#include "core/sim/sampling/logs.h"

enum {
    FRESH_PLACES = 4, /* the first places of a frame, whose states are still near the identity */
    TEMPERS = 5,
};

/* A row of class ranges gets exact bounds only if those take fewer nanoseconds than this. */
static const double ROW_BUDGET = 1e9;

static bool row_is_exact(const dm_plan *plan)
{
    return dm_plan_row_cost(plan) <= ROW_BUDGET;
}

double dm_plan_cost(const dm_plan *plan)
{
    const double place_ranges = (double)plan->place_ranges;
    if (plan->has_row_per_place_range)
        return place_ranges * dm_plan_row_cost(plan);
    const double row = row_is_exact(plan)
                           ? dm_plan_row_cost(plan)
                           : (double)plan->rivals.classes * dm_guide_cost(plan->link);
    const double place_range_cost =
        (1 + DM_CLASS_RANGES_TRIED) * (double)dm_plan_states_tried(plan) * dm_plan_tilt_cost(plan);
    return row + place_ranges * place_range_cost;
}

/* Returns whether all of the jobs were done. */
static bool spread_all(const dm_plan *plan, dm_plan_jobs jobs)
{
    return dm_plan_spread(plan, jobs) == jobs.end;
}

/* Names the place range and the class range for which a bound is wanted. */
typedef struct {
    size_t place_range, class_range;
    bool any_state; /* draw the state from anywhere in the frame, and not from the place range */
} site;

/* The logarithm of Chernoff's bound times the errors, up to a constant that all sites share. */
static double exact_log_bound(const dm_plan *plan, site at, dm_tilt *tilt)
{
    double sum = -INFINITY;
    for (size_t i = 0; i < dm_plan_states_tried(plan); i++) {
        dm_rng rng =
            dm_rng_of(DM_PLAN_SEED + 1 + i, (uint64_t)at.place_range << 32 | at.class_range);
        dm_decision_case tried = {.pair = dm_plan_any_pair(plan, at.class_range, &rng)};
        tried.place = dm_plan_any_place(plan, at.place_range, &rng);
        tried.state_place = at.any_state ? dm_rng_below(&rng, plan->places) : tried.place;
        dm_decision_at(plan->link, tried, &rng, &tilt->decision);
        dm_tilt_solve(tilt);
        const double errors =
            tried.pair.errors ? tried.pair.errors : plan->rivals.most_errors / 2.0;
        sum = dm_log_add(sum, tilt->decision.log_weight + tilt->log_moment + log(errors));
    }
    return sum;
}

/* Turns logarithms of bounds into cumulative probabilities. Some of the trials follow the bounds,
 * and the others their square root, their fourth root, and so on down to an even spread. So a bound
 * that is far too low costs variance, and does not hide its errors. */
static void accumulate(const dm_plan *plan, double *logs, size_t count)
{
    static const double trusting[TEMPERS] = {0.7, 0.15, 0.07, 0.04, 0.04};
    static const double doubting[TEMPERS] = {0.35, 0.25, 0.2, 0.1, 0.1};
    const double *shares =
        dm_sent_word_matters(plan->link) || !plan->has_row_per_place_range ? doubting : trusting;
    double peak = -INFINITY, totals[TEMPERS] = {[TEMPERS - 1] = (double)count}, running = 0;
    for (size_t i = 0; i < count; i++)
        peak = fmax(peak, logs[i]);
    for (size_t i = 0; i < count; i++) {
        logs[i] = exp(fmax((logs[i] - peak) / 8, -80));
        double power = logs[i];
        for (size_t k = TEMPERS - 1; k-- > 0; power *= power)
            totals[k] += power;
    }
    for (size_t i = 0; i < count; i++) {
        double power = logs[i];
        running += shares[TEMPERS - 1] / totals[TEMPERS - 1];
        for (size_t k = TEMPERS - 1; k-- > 0; power *= power)
            running += shares[k] * power / totals[k];
        logs[i] = running;
    }
}

/* ---- A small table: every class range of every place range ---- */

static void bound_table_entry(const dm_plan *plan, size_t index, dm_tilt *tilt, void *unused)
{
    const site at = {.place_range = index / plan->class_ranges,
                     .class_range = index % plan->class_ranges};
    plan->by_class_range[index] = exact_log_bound(plan, at, tilt);
}

static bool fill_table(const dm_plan *plan)
{
    const size_t entries = plan->place_ranges * plan->class_ranges;
    if (!spread_all(plan, (dm_plan_jobs){.job = bound_table_entry, .end = entries}))
        return false;
    for (size_t place_range = 0; place_range < plan->place_ranges; place_range++) {
        double *row = plan->by_class_range + place_range * plan->class_ranges;
        plan->by_place_range[place_range] = dm_log_sum(row, plan->class_ranges);
        accumulate(plan, row, plan->class_ranges);
    }
    return true;
}

/* ---- A large table: all classes in the worst place range, then a few in each other ---- */

static void bound_first_class_range(const dm_plan *plan, size_t place_range, dm_tilt *tilt,
                                    void *unused)
{
    plan->by_place_range[place_range] =
        exact_log_bound(plan, (site){.place_range = place_range}, tilt);
}

static void bound_class_range(const dm_plan *plan, size_t class_range, dm_tilt *tilt, void *row)
{
    site at = *(const site *)row;
    at.class_range = class_range;
    plan->by_class_range[class_range] = exact_log_bound(plan, at, tilt);
}

static void bound_class_range_roughly(const dm_plan *plan, size_t class_range, dm_tilt *unused,
                                      void *guide)
{
    const dm_range classes = dm_plan_classes(plan, class_range);
    double sum = -INFINITY;
    for (uint64_t i = 0; i < classes.count; i++) {
        const dm_rivalry pair = dm_rivals_member(&plan->rivals, classes.first + i, 0);
        sum = dm_log_add(sum, dm_guide_log_bound(guide, pair));
    }
    plan->by_class_range[class_range] = sum;
}

/* Bounds one of the few class ranges that stand for all of a place range's class ranges. */
static void bound_part_of_place_range(const dm_plan *plan, size_t index, dm_tilt *tilt,
                                      void *unused)
{
    const double share = ((double)(index % DM_CLASS_RANGES_TRIED) + 0.5) / DM_CLASS_RANGES_TRIED;
    double log_weight = 0;
    const site at = {.place_range = index / DM_CLASS_RANGES_TRIED,
                     .class_range =
                         dm_look_up(plan->by_class_range, plan->class_ranges, share, &log_weight)};
    plan->by_place_range[index] = log_weight + exact_log_bound(plan, at, tilt);
}

/* Bounds every place range by a few of its class ranges. by_place_range first holds the bounds of
 * those parts, and then has their sums at its start. */
static bool bound_place_ranges(const dm_plan *plan)
{
    const size_t parts = plan->place_ranges * DM_CLASS_RANGES_TRIED;
    if (!spread_all(plan, (dm_plan_jobs){.job = bound_part_of_place_range, .end = parts}))
        return false;
    for (size_t place_range = 0; place_range < plan->place_ranges; place_range++)
        plan->by_place_range[place_range] = dm_log_sum(
            plan->by_place_range + place_range * DM_CLASS_RANGES_TRIED, DM_CLASS_RANGES_TRIED);
    return true;
}

static bool fill_row(const dm_plan *plan, site row)
{
    if (row_is_exact(plan))
        return spread_all(
            plan,
            (dm_plan_jobs){.job = bound_class_range, .context = &row, .end = plan->class_ranges});
    exact_log_bound(plan, row, plan->tilts[0]);
    dm_guide guide = dm_guide_of(plan->link, &plan->tilts[0]->decision);
    return spread_all(plan, (dm_plan_jobs){.job = bound_class_range_roughly,
                                           .context = &guide,
                                           .end = plan->class_ranges});
}

static bool fill_shared_row(const dm_plan *plan)
{
    if (!spread_all(plan,
                    (dm_plan_jobs){.job = bound_first_class_range, .end = plan->place_ranges}))
        return false;
    size_t worst = 0;
    for (size_t place_range = 1; place_range < plan->place_ranges; place_range++)
        if (plan->by_place_range[place_range] > plan->by_place_range[worst] + 1e-6)
            worst = place_range;
    /* The first places of a frame have states near the identity, unlike all the others. */
    const dm_range places = dm_plan_places(plan, worst);
    const bool is_fresh = plan->place_ranges > 1 && places.first + places.count <= FRESH_PLACES;
    const site row = {.place_range = worst, .any_state = is_fresh && dm_state_matters(plan->link)};
    if (!fill_row(plan, row))
        return false;
    accumulate(plan, plan->by_class_range, plan->class_ranges);
    return bound_place_ranges(plan);
}

bool dm_plan_make(dm_plan *plan)
{
    if (!plan->is_even)
        return true;
    if (!(plan->has_row_per_place_range ? fill_table(plan) : fill_shared_row(plan)))
        return false;
    accumulate(plan, plan->by_place_range, plan->place_ranges);
    plan->is_even = false;
    return true;
}
