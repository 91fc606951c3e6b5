#include "core/results/point.h"

#include <math.h>

/* A score is clamped to this, so that its square fits a counter. If a score reaches it, the point
 * has no upper bound. */
static const uint64_t MOST_SCORE = UINT64_C(1) << 2 * DM_SCORE_BITS;

const char *const dm_stop_names[] = {"unfinished", "frame_errors", "max_bits",  "max_seconds",
                                     "min_ber",    "precision",    "underflow", NULL};

const char *dm_method_name(size_t method)
{
    static const char *const names[] = {
        [DM_COUNTING] = "count", [DM_IMPORTANCE] = "importance", [DM_EITHER_METHOD] = "auto"};
    return method < DM_COUNT(names) ? names[method] : NULL;
}

const dm_counter dm_counters[] = {
    {.name = "frame_errors",
     .sampled_name = "scoring_trials",
     .offset = offsetof(dm_tally, frame_errors),
     .since = 1},
    {.name = "bit_errors",
     .word_name = "word_errors",
     .sampled_name = "scores",
     .offset = offsetof(dm_tally, bit_errors),
     .since = 1},
    {.name = "squared_errors",
     .sampled_name = "squared_scores",
     .offset = offsetof(dm_tally, squared_errors),
     .since = 1},
    {.name = "most_errors",
     .sampled_name = "greatest_score",
     .offset = offsetof(dm_tally, most_errors),
     .since = 1,
     .is_maximum = true},
    {.name = "block_errors",
     .offset = offsetof(dm_tally, block_errors),
     .since = 3,
     .only_for = DM_OF_BLOCKS},
    {.name = "squared_block_errors",
     .offset = offsetof(dm_tally, squared_block_errors),
     .since = 3,
     .only_for = DM_OF_BLOCKS},
    {.name = "most_block_errors",
     .offset = offsetof(dm_tally, most_block_errors),
     .since = 3,
     .only_for = DM_OF_BLOCKS,
     .is_maximum = true},
    {.name = "iterations",
     .offset = offsetof(dm_tally, iterations),
     .since = 3,
     .only_for = DM_OF_BLOCKS},
    {.name = "loss", .offset = offsetof(dm_tally, loss), .since = 3, .only_for = DM_OF_INFORMATION},
    {.name = "squared_loss_high",
     .offset = offsetof(dm_tally, squared_loss_high),
     .since = 3,
     .only_for = DM_OF_INFORMATION},
    {.name = "squared_loss_low",
     .offset = offsetof(dm_tally, squared_loss_low),
     .since = 3,
     .only_for = DM_OF_INFORMATION},
    {.name = "most_loss",
     .offset = offsetof(dm_tally, most_loss),
     .since = 3,
     .only_for = DM_OF_INFORMATION,
     .is_maximum = true},
    {0},
};
_Static_assert(sizeof(dm_tally) == (DM_COUNT(dm_counters) - 1) * sizeof(uint64_t),
               "every field of dm_tally needs its row in dm_counters");

const char *dm_counter_key(const dm_counter *counter, dm_method method, uint64_t file_version)
{
    if (!counter->since || counter->since > file_version)
        return NULL;
    return dm_is_sampled(method) ? counter->sampled_name : counter->name;
}

void dm_tally_add_score(dm_tally *sum, double score)
{
    const double units = fmin(round(ldexp(score, DM_SCORE_BITS)), (double)MOST_SCORE);
    const dm_tally trial = {.frame_errors = units > 0,
                            .bit_errors = (uint64_t)units,
                            .squared_errors = (uint64_t)ceil(ldexp(units * units, -DM_SCORE_BITS)),
                            .most_errors = (uint64_t)units};
    dm_tally_add(sum, &trial);
}

/* A sampled point's BER and interval in units of 2^exponent, which is near a bound on the BER. */
static dm_interval scaled_interval(const dm_point_counts *counts)
{
    const dm_tally *t = &counts->tally;
    const double trials = (double)(counts->blocks * DM_LANES);
    const bool is_open = t->most_errors >= MOST_SCORE || counts->caveats & DM_PLAN_CUT_SHORT;
    if (!t->bit_errors)
        return (dm_interval){.high = is_open ? INFINITY : 2};
    dm_interval interval =
        dm_mean_interval((dm_sums){.trials = trials,
                                   .sum = (double)t->bit_errors,
                                   .squares = ldexp((double)t->squared_errors, DM_SCORE_BITS),
                                   .burst = (double)t->most_errors,
                                   .divisor = ldexp(trials, DM_SCORE_BITS)});
    if (is_open)
        interval.high = INFINITY;
    return interval;
}

bool dm_point_underflows(const dm_point_counts *counts)
{
    const dm_interval scaled = scaled_interval(counts);
    return dm_is_sampled(counts->method) && !(counts->caveats & DM_PLAN_CUT_SHORT) &&
           ldexp(scaled.ber > 0 ? scaled.ber : scaled.high, counts->exponent) < DM_LEAST_BER;
}

static const char *sampled_warning(const dm_point_counts *counts)
{
    enum { LEAST_MEAN_SCORE = 64 }; /* in units, of which rounding may add or take a half */
    if (counts->tally.most_errors >= MOST_SCORE)
        return "a trial scored far above all that the plan foresaw, so the BER has no upper bound, "
               "and may be far higher";
    if (counts->stop == DM_MAX_SECONDS && counts->blocks * DM_LANES < DM_LEAST_TRIALS)
        return "--max-seconds ended the point on fewer than 2048 trials, which are too few for its "
               "interval to be trusted";
    if (counts->tally.bit_errors < LEAST_MEAN_SCORE * counts->tally.frame_errors)
        return "the scores of the trials are too small for the unit that they are added in, which "
               "may bias the BER";
    return NULL;
}

const char *dm_point_warning(const dm_point_counts *counts)
{
    if (counts->stop && dm_point_underflows(counts))
        return "the BER is below 1e-300, the least that a point can hold";
    if (counts->tally.most_loss >> DM_MOST_LOSS_BITS)
        return "the receiver's LLRs are so far from the truth that a frame's information is below "
               "-65535, the least that is counted; the true information is lower than stated";
    const char *warning = dm_caveats_warning(counts->caveats);
    if (!warning && dm_is_sampled(counts->method))
        warning = sampled_warning(counts);
    if (!warning && counts->caveats & DM_BOUND_UNFINISHED && counts->union_bound == 0 &&
        counts->stop)
        warning =
            "the point ended before its union bound was found; give it more time, with --resume";
    return warning;
}

dm_interval dm_point_interval(const dm_point_counts *counts, uint64_t most_errors)
{
    if (!dm_is_sampled(counts->method))
        return dm_ber_interval(&counts->tally, counts->blocks * DM_LANES, most_errors);
    const dm_interval scaled = scaled_interval(counts);
    const double high = fmin(ldexp(scaled.high, counts->exponent), 1);
    if (dm_point_underflows(counts))
        return (dm_interval){.ber = DM_LEAST_BER, .high = fmax(high, DM_LEAST_BER)};
    return (dm_interval){.ber = fmin(ldexp(scaled.ber, counts->exponent), 1),
                         .low = fmin(ldexp(scaled.low, counts->exponent), 1),
                         .high = high};
}

double dm_point_precision(const dm_point_counts *counts, uint64_t most_errors)
{
    const dm_interval i = dm_is_sampled(counts->method) ? scaled_interval(counts)
                                                        : dm_point_interval(counts, most_errors);
    return dm_relative_width(i);
}

double dm_point_measured_precision(const dm_point_counts *counts, uint64_t most_errors,
                                   dm_measures measures)
{
    const dm_tally *tally = &counts->tally;
    const uint64_t frames = counts->blocks * DM_LANES;
    if (!measures.blocks_per_frame && !measures.has_information)
        return dm_point_precision(counts, most_errors);
    double worst = 0;
    if (measures.blocks_per_frame)
        worst = dm_relative_width(dm_bler_interval(tally, frames, measures.blocks_per_frame));
    if (measures.has_information)
        worst = fmax(worst, dm_relative_width(dm_information_interval(tally, frames)));
    return worst;
}

uint64_t dm_counter_get(const dm_counter *counter, const dm_tally *tally)
{
    return *(const uint64_t *)((const char *)tally + counter->offset);
}

void dm_counter_set(const dm_counter *counter, dm_tally *tally, uint64_t value)
{
    *(uint64_t *)((char *)tally + counter->offset) = value;
}

void dm_tally_add(dm_tally *sum, const dm_tally *part)
{
    for (const dm_counter *counter = dm_counters; counter->name; counter++) {
        const uint64_t ours = dm_counter_get(counter, sum), theirs = dm_counter_get(counter, part);
        dm_counter_set(counter, sum, counter->is_maximum ? dm_max(ours, theirs) : ours + theirs);
    }
}

bool dm_tally_reaches(const dm_tally *tally, int bits)
{
    for (const dm_counter *counter = dm_counters; counter->name; counter++)
        if (dm_counter_get(counter, tally) >> bits)
            return true;
    return false;
}
