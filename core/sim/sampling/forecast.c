#include "core/sim/sampling/forecast.h"
#include "core/results/point.h"

#include <math.h>
#include <stdlib.h>

enum { PILOT_TRIALS = 256, ROUND_TRIALS = 4096, MOST_ROUNDS = 16, LEAST_EXPONENT = -4096 };

/* The rounding of a metric, times theta, beyond which the BER is off by more than about 1%. */
static const double MOST_ROUNDING = 0.1;
static const double EXACT_BUDGET = 1e9; /* nanoseconds */
static const double WANTED_ERROR = 5e-3;

/* The mean and the variance of numbers that are given as logarithms. */
typedef struct {
    double count, log_sum, log_squares;
} moments;

static const moments NO_MOMENTS = {.log_sum = -INFINITY, .log_squares = -INFINITY};

static void add_log(moments *m, double x)
{
    m->count++;
    m->log_sum = dm_log_add(m->log_sum, x);
    m->log_squares = dm_log_add(m->log_squares, 2 * x);
}

static double log_mean(const moments *m)
{
    return m->log_sum - log(m->count);
}

/* Over the squared mean. */
static double relative_variance(const moments *m)
{
    return fmax(m->count * exp(m->log_squares - 2 * m->log_sum) - 1, 0);
}

typedef struct {
    double log_bound, log_odds; /* times the trial's weight */
    double rounding;
} look;

typedef struct {
    size_t first;
    look *looks;
} survey;

static void look_at_trial(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context)
{
    const survey *s = context;
    const dm_trial trial = dm_plan_draw(plan, dm_chance_of(DM_PLAN_SEED, s->first + index), tilt);
    look found = {.log_bound = -INFINITY, .log_odds = -INFINITY};
    if (trial.pair.wrong_bits) {
        found.log_bound = trial.log_weight + tilt->log_moment;
        found.log_odds = trial.log_weight + dm_tilt_log_odds(tilt);
        found.rounding = 0x1p-24 * tilt->theta * dm_tilt_factors(tilt, NULL);
    }
    s->looks[index] = found;
}

/* About the nanoseconds in which a counted run makes and detects one word. */
static double word_cost(const dm_link *link)
{
    const dm_codebook *book = &link->code->book;
    const double size = (double)dm_decision_size(link), words = ldexp(1, dm_list_bits(book));
    const double per_word = book->family == DM_FAMILY_WEYL ? 1.4
                            : book->entries                ? book->entries / 2.0
                                                           : size * size;
    return 0.022 * (size * (double)link->rx * (130 + 10 * size) + words * per_word);
}

/* Each time is the cost of a trial, or of a word, times its relative variance. With little
 * diversity a fade takes much of a frame, so counted errors come in bursts. */
static bool is_counting_sooner(const dm_plan *plan, const moments *odds)
{
    const dm_link *link = plan->link;
    const double word_errors = fmin(2 * exp(log_mean(odds)), 1);
    const double burst =
        1 + (double)plan->places / (4.0 * (double)(dm_decision_size(link) * link->rx));
    const double trial_cost =
        1.5 * dm_plan_tilt_cost(plan) + 2 * DM_SAMPLES_IN_TRIAL * word_cost(link);
    return word_cost(link) * burst < word_errors * trial_cost * (relative_variance(odds) + 0.3);
}

dm_forecast dm_forecast_of(const dm_plan *plan)
{
    look looks[PILOT_TRIALS];
    dm_plan_spread(plan, PILOT_TRIALS, look_at_trial, &(survey){.looks = looks});
    moments bounds = NO_MOMENTS, odds = NO_MOMENTS;
    for (size_t i = 0; i < PILOT_TRIALS; i++) {
        add_log(&bounds, looks[i].log_bound);
        add_log(&odds, looks[i].log_odds);
    }
    double rounding = 0;
    for (size_t i = 0; i < PILOT_TRIALS; i++)
        rounding += looks[i].rounding * exp(looks[i].log_odds - odds.log_sum);
    return (dm_forecast){.exponent = (int)round(fmax(log_mean(&bounds) / M_LN2, LEAST_EXPONENT)),
                         .rounding_matters = rounding > MOST_ROUNDING,
                         .counting_is_sooner = is_counting_sooner(plan, &odds)};
}

static bool can_add_all(const dm_plan *plan)
{
    const double classes = (double)plan->rivals.classes;
    const bool stretches_are_exact =
        dm_places_are_alike(plan->link) || plan->stretches == plan->places;
    return !dm_state_matters(plan->link) && stretches_are_exact &&
           classes * (double)plan->rivals.variants <= 0x1p22 &&
           classes * (double)plan->stretches * dm_plan_tilt_cost(plan) <= EXACT_BUDGET;
}

/* One class, at every place. */
static void add_class(const dm_plan *plan, size_t class_index, dm_tilt *tilt, void *terms)
{
    const dm_rivals *rivals = &plan->rivals;
    double wrong_bits = 0, log_odds = -INFINITY;
    for (uint64_t variant = 0; variant < rivals->variants; variant++)
        wrong_bits += dm_rivals_member(rivals, class_index, variant).wrong_bits;
    for (size_t place = 0; place < plan->stretches; place++) {
        dm_chance unused = dm_chance_of(DM_PLAN_SEED, 0);
        dm_decision_at(plan->link, place, dm_rivals_member(rivals, class_index, 0), &unused,
                       &tilt->decision);
        dm_tilt_solve(tilt);
        log_odds = dm_log_add(log_odds, dm_tilt_log_odds(tilt));
    }
    const double share = wrong_bits / (double)rivals->variants / rivals->book->bits;
    ((double *)terms)[class_index] =
        log_odds + log(share * rivals->per_word / (double)plan->stretches);
}

static dm_status add_all(const dm_plan *plan, double *log_bound, dm_error *error)
{
    double *terms = malloc(plan->rivals.classes * sizeof *terms);
    if (!terms)
        return DM_OUT_OF_MEMORY(error);
    dm_plan_spread(plan, plan->rivals.classes, add_class, terms);
    *log_bound = -INFINITY;
    for (size_t i = 0; i < plan->rivals.classes; i++)
        *log_bound = dm_log_add(*log_bound, terms[i]);
    free(terms);
    return DM_OK;
}

static dm_status add_some(const dm_plan *plan, double *log_bound, dm_error *error)
{
    look *looks = malloc(ROUND_TRIALS * sizeof *looks);
    if (!looks)
        return DM_OUT_OF_MEMORY(error);
    moments odds = NO_MOMENTS;
    double relative_error = INFINITY;
    for (size_t round = 0; round < MOST_ROUNDS && relative_error > WANTED_ERROR; round++) {
        dm_plan_spread(plan, ROUND_TRIALS, look_at_trial,
                       &(survey){.first = round * ROUND_TRIALS, .looks = looks});
        for (size_t i = 0; i < ROUND_TRIALS; i++)
            add_log(&odds, looks[i].log_odds);
        relative_error = sqrt(relative_variance(&odds) / odds.count);
    }
    *log_bound = log_mean(&odds) + log1p(2 * relative_error);
    free(looks);
    return DM_OK;
}

dm_status dm_union_bound(const dm_plan *plan, double *bound, dm_error *error)
{
    double log_bound;
    DM_TRY(can_add_all(plan) ? add_all(plan, &log_bound, error)
                             : add_some(plan, &log_bound, error));
    *bound = fmax(exp(log_bound), DM_LEAST_BER);
    return DM_OK;
}
