#include "core/sim/sampling/forecast.h"
#include "core/results/point.h"
#include "core/sim/sampling/logs.h"
#include "core/sim/sampling/planning.h"

enum { PILOT_TRIALS = 256, SURVEY_ROUND_TRIALS = 64, LEAST_EXPONENT = -4096 };

/* The relative variance that a trial's 32 decisions add to that of its probabilities. */
static const double DECISIONS_VARIANCE = 0.3;
/* A plan that takes fewer nanoseconds than this is made without first asking whether counting would
 * be sooner. */
static const double CHEAP_PLAN = 1e7;
/* The survey that asks whether counting would be sooner may take this share of the plan's time. */
static const double SURVEY_SHARE = 1.0 / 32;

typedef struct {
    double log_bound, log_probability; /* both include the trial's weight */
    double rounding;
} look;

typedef struct {
    size_t first; /* the number of the trial that looks[0] describes */
    look *looks;
} survey;

static void look_at_trial(const dm_plan *plan, size_t index, dm_tilt *tilt, void *context)
{
    const survey *s = context;
    const dm_trial trial = dm_plan_draw(plan, dm_rng_of(DM_PLAN_SEED, index), tilt);
    look found = {.log_bound = -INFINITY, .log_probability = -INFINITY};
    if (trial.pair.errors) {
        found.log_bound = trial.log_weight + tilt->log_moment;
        found.log_probability = trial.log_weight + dm_tilt_log_probability(tilt);
        found.rounding = DM_SINGLE_ROUNDING * tilt->theta * dm_tilt_factors(tilt, NULL);
    }
    s->looks[index - s->first] = found;
}

/* About the operations that the detector spends on each word that it compares with the samples. */
static double operations_per_rival(const dm_codebook *book)
{
    switch (book->family) {
    case DM_FAMILY_CYCLIC:
    case DM_FAMILY_ALAMOUTI: return book->entries / 2.0;
    case DM_FAMILY_WEYL: return 1.4;
    case DM_FAMILY_UNITARY: return dm_metric_terms(book);
    }
    __builtin_unreachable();
}

/* About the nanoseconds in which a counted run makes and detects one word. */
static double word_cost(const dm_link *link)
{
    const dm_codebook *book = &link->code->book;
    const double size = (double)dm_decision_size(link), words = dm_list_words(book);
    return 0.022 *
           (size * (double)link->rx * (130 + 10 * size) + words * operations_per_rival(book));
}

/* The nanoseconds in which counting would reach a standard error as large as the BER. With little
 * diversity a fade takes much of a frame, so counted errors come in bursts. */
static double counting_effort(const dm_plan *plan, double log_union_bound)
{
    const dm_link *link = plan->link;
    const double word_errors = fmin(2 * exp(log_union_bound), 1);
    const double burst =
        1 + (double)plan->places / (4.0 * (double)(dm_decision_size(link) * link->rx));
    return word_cost(link) * burst / word_errors;
}

/* The nanoseconds in which sampling would reach a standard error as large as the BER. */
static double sampling_effort(const dm_plan *plan, double variance_of_probabilities)
{
    const double trial_cost =
        1.5 * dm_plan_tilt_cost(plan) + 2 * DM_SAMPLES_IN_TRIAL * word_cost(plan->link);
    return trial_cost * (variance_of_probabilities + DECISIONS_VARIANCE);
}

dm_forecast dm_forecast_of(const dm_plan *plan)
{
    look looks[PILOT_TRIALS];
    const size_t count = dm_plan_spread(plan, (dm_plan_jobs){.job = look_at_trial,
                                                             .context = &(survey){.looks = looks},
                                                             .end = PILOT_TRIALS});
    dm_moments bounds = dm_no_moments(), probabilities = dm_no_moments();
    for (size_t i = 0; i < count; i++) {
        dm_moments_add(&bounds, looks[i].log_bound);
        dm_moments_add(&probabilities, looks[i].log_probability);
    }
    double rounding = 0;
    for (size_t i = 0; i < count; i++)
        rounding += looks[i].rounding * exp(looks[i].log_probability - probabilities.log_sum);
    const double exponent = count ? fmax(dm_log_mean(&bounds) / M_LN2, LEAST_EXPONENT) : 0;
    return (dm_forecast){.is_whole = count == PILOT_TRIALS,
                         .exponent = (int)round(exponent),
                         .rounding_matters = rounding > DM_MOST_ROUNDING,
                         .counting_is_sooner =
                             counting_effort(plan, dm_log_mean(&probabilities)) <
                             sampling_effort(plan, dm_relative_variance(&probabilities))};
}

/* The sum of some terms without the greatest of them. Trials that are spread evenly mostly miss the
 * closest pairs, so their mean is more often too low than too high. One lucky hit could make it far
 * too high, and leaving out the greatest term keeps the estimate low, which is the safe side. */
typedef struct {
    double log_greatest, log_others;
} trimmed_sum;

static void add_trimmed(trimmed_sum *sum, double log_term)
{
    sum->log_others = dm_log_add(sum->log_others, fmin(log_term, sum->log_greatest));
    sum->log_greatest = fmax(log_term, sum->log_greatest);
}

bool dm_counting_beats_planning(const dm_plan *even_plan, double precision)
{
    const double plan_cost = dm_plan_cost(even_plan);
    if (plan_cost < CHEAP_PLAN)
        return false;
    /* Half of a 95% interval is two standard errors. */
    const double affordable_effort =
        fmax(sampling_effort(even_plan, 0), plan_cost * pow(precision / 2, 2));
    const size_t trials = (size_t)(SURVEY_SHARE * plan_cost / dm_plan_tilt_cost(even_plan));
    trimmed_sum sum = {.log_greatest = -INFINITY, .log_others = -INFINITY};
    look looks[SURVEY_ROUND_TRIALS];
    for (size_t first = 0; first <= trials; first += SURVEY_ROUND_TRIALS) {
        const dm_plan_jobs round = {.job = look_at_trial,
                                    .context = &(survey){.first = first, .looks = looks},
                                    .first = first,
                                    .end = first + SURVEY_ROUND_TRIALS,
                                    .total = trials};
        if (dm_plan_spread(even_plan, round) < round.end)
            return false;
        for (size_t i = 0; i < SURVEY_ROUND_TRIALS; i++)
            add_trimmed(&sum, looks[i].log_probability);
        if (counting_effort(even_plan, sum.log_others - log((double)round.end)) < affordable_effort)
            return true;
    }
    return false;
}
