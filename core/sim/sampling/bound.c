#include "core/sim/sampling/bound.h"
#include "core/results/point.h"

#include <stdlib.h>

enum { ROUND_TERMS = 4096, MOST_DRAWN_TERMS = 16 * ROUND_TERMS, LEAST_DRAWN_TERMS = 256 };

/* The bound adds every term only if that takes fewer nanoseconds than this. */
static const double EXACT_BUDGET = 1e9;
/* Relative standard errors of a sum of drawn terms: drawing stops at WANTED_ERROR, and a bound
 * above ROUGH_ERROR gets a warning. */
static const double WANTED_ERROR = 5e-3, ROUGH_ERROR = 0.1;

/* The members of each class that need a term of their own. */
static uint64_t variants_apart(const dm_plan *plan)
{
    return dm_sent_word_matters(plan->link) ? plan->rivals.variants : 1;
}

/* The pairs of words that the bound adds a term for, at each place. */
static double pairs_apart(const dm_plan *plan)
{
    return (double)plan->rivals.classes * (double)variants_apart(plan);
}

bool dm_union_bound_is_drawn(const dm_plan *plan)
{
    const double classes = (double)plan->rivals.classes;
    const bool place_ranges_are_exact =
        dm_places_are_alike(plan->link) || plan->place_ranges == plan->places;
    return dm_state_matters(plan->link) || !place_ranges_are_exact ||
           classes * (double)plan->rivals.variants > 0x1p22 ||
           pairs_apart(plan) * (double)plan->place_ranges * dm_plan_tilt_cost(plan) > EXACT_BUDGET;
}

/* ---- Every term: one for each pair of words that is taken apart, at each place ---- */

static dm_rivalry pair_at(const dm_plan *plan, size_t pair)
{
    return dm_rivals_member(&plan->rivals, pair / variants_apart(plan),
                            pair % variants_apart(plan));
}

static void find_probability(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context)
{
    const dm_union_bound *bound = context;
    const size_t place = index % plan->place_ranges;
    const dm_decision_case term = {.place = place,
                                   .state_place = place,
                                   .pair = pair_at(plan, index / plan->place_ranges),
                                   .precise = true};
    dm_rng unused = dm_rng_of(DM_PLAN_SEED, 0);
    dm_decision_at(plan->link, term, &unused, &tilt->decision);
    dm_tilt_solve(tilt);
    bound->log_terms[index] = dm_tilt_log_probability(tilt);
}

/* The weight of a pair in the bound: how often a sent word meets it, or the class that it stands
 * for, times the share of the word that is then wrong. */
static double weight_of_pair(const dm_plan *plan, size_t pair)
{
    const dm_rivals *rivals = &plan->rivals;
    double errors = 0;
    if (variants_apart(plan) > 1)
        errors = pair_at(plan, pair).errors;
    else
        for (uint64_t variant = 0; variant < rivals->variants; variant++)
            errors += dm_rivals_member(rivals, pair, variant).errors;
    return errors / (double)rivals->variants / rivals->most_errors * rivals->per_word;
}

static size_t term_count(const dm_plan *plan)
{
    return (size_t)pairs_apart(plan) * plan->place_ranges;
}

static void add_all(dm_union_bound *bound, const dm_plan *plan)
{
    const size_t terms = term_count(plan);
    bound->done = dm_plan_spread(
        plan, (dm_plan_jobs){
                  .job = find_probability, .context = bound, .first = bound->done, .end = terms});
    bound->finished = bound->done == terms;
    if (!bound->finished)
        return;
    double log_bound = -INFINITY;
    for (size_t pair = 0; pair < (size_t)pairs_apart(plan); pair++) {
        const double *places = bound->log_terms + pair * plan->place_ranges;
        const double log_probability = dm_log_sum(places, plan->place_ranges);
        const double weight = weight_of_pair(plan, pair);
        log_bound =
            dm_log_add(log_bound, log_probability + log(weight / (double)plan->place_ranges));
    }
    bound->value = fmax(exp(log_bound), DM_LEAST_BER);
}

/* ---- Terms that are drawn from the plan, round by round ---- */

static void draw_term(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context)
{
    const dm_union_bound *bound = context;
    const dm_trial trial = dm_plan_draw_precisely(plan, dm_rng_of(DM_PLAN_SEED, index), tilt);
    bound->log_terms[index % ROUND_TERMS] =
        trial.pair.errors ? trial.log_weight + dm_tilt_log_probability(tilt) : (double)-INFINITY;
}

/* Draws terms up to the end of the present round, and returns false if the watch stopped it
 * sooner. */
static bool draw_round(dm_union_bound *bound, const dm_plan *plan)
{
    const size_t first = bound->done, end = (first / ROUND_TERMS + 1) * ROUND_TERMS;
    bound->done = dm_plan_spread(plan, (dm_plan_jobs){.job = draw_term,
                                                      .context = bound,
                                                      .first = first,
                                                      .end = end,
                                                      .total = MOST_DRAWN_TERMS});
    for (size_t index = first; index < bound->done; index++)
        dm_moments_add(&bound->drawn, bound->log_terms[index % ROUND_TERMS]);
    return bound->done == end;
}

static double relative_error(const dm_moments *drawn)
{
    return sqrt(dm_relative_variance(drawn) / drawn->count);
}

static void add_some(dm_union_bound *bound, const dm_plan *plan)
{
    while (!bound->finished && draw_round(bound, plan))
        bound->finished =
            bound->done == MOST_DRAWN_TERMS || relative_error(&bound->drawn) <= WANTED_ERROR;
    if (bound->done < LEAST_DRAWN_TERMS)
        return;
    const double error = relative_error(&bound->drawn);
    bound->value = fmax(exp(dm_log_mean(&bound->drawn) + log1p(2 * error)), DM_LEAST_BER);
    bound->is_rough = error > ROUGH_ERROR;
}

dm_status dm_union_bound_work(dm_union_bound *bound, const dm_plan *plan, dm_error *error)
{
    const bool is_drawn = dm_union_bound_is_drawn(plan);
    if (!bound->log_terms) {
        const size_t terms = is_drawn ? ROUND_TERMS : term_count(plan);
        *bound = (dm_union_bound){.log_terms = malloc(terms * sizeof *bound->log_terms),
                                  .drawn = dm_no_moments()};
    }
    if (!bound->log_terms)
        return DM_OUT_OF_MEMORY(error);
    if (is_drawn)
        add_some(bound, plan);
    else
        add_all(bound, plan);
    return DM_OK;
}

void dm_union_bound_close(dm_union_bound *bound)
{
    free(bound->log_terms);
    *bound = (dm_union_bound){0};
}
