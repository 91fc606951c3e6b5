#include "core/results/point.h"

#include <math.h>

/* A score is held to this, so that its square fits. One that reaches it leaves no upper bound. */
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
     .offset = offsetof(dm_tally, frame_errors)},
    {.name = "bit_errors", .sampled_name = "scores", .offset = offsetof(dm_tally, bit_errors)},
    {.name = "squared_errors",
     .sampled_name = "squared_scores",
     .offset = offsetof(dm_tally, squared_errors)},
    {.name = "most_errors",
     .sampled_name = "greatest_score",
     .offset = offsetof(dm_tally, most_errors),
     .is_maximum = true},
    {0},
};

void dm_tally_add_score(dm_tally *sum, double score)
{
    const double units = fmin(round(ldexp(score, DM_SCORE_BITS)), (double)MOST_SCORE);
    const dm_tally trial = {.frame_errors = units > 0,
                            .bit_errors = (uint64_t)units,
                            .squared_errors = (uint64_t)ceil(ldexp(units * units, -DM_SCORE_BITS)),
                            .most_errors = (uint64_t)units};
    dm_tally_add(sum, &trial);
}

/* In units of 2^exponent, which is near a bound on the BER. */
static dm_interval scaled_interval(const dm_point_counts *counts)
{
    const dm_tally *t = &counts->tally;
    const double trials = (double)(counts->blocks * DM_LANES);
    if (!t->bit_errors)
        return (dm_interval){.high = 2};
    dm_interval interval =
        dm_mean_interval((dm_sums){.trials = trials,
                                   .sum = (double)t->bit_errors,
                                   .squares = ldexp((double)t->squared_errors, DM_SCORE_BITS),
                                   .burst = (double)t->most_errors,
                                   .divisor = ldexp(trials, DM_SCORE_BITS)});
    if (t->most_errors >= MOST_SCORE)
        interval.high = INFINITY;
    return interval;
}

bool dm_point_underflows(const dm_point_counts *counts)
{
    const dm_interval scaled = scaled_interval(counts);
    return counts->method == DM_IMPORTANCE &&
           ldexp(scaled.ber > 0 ? scaled.ber : scaled.high, counts->exponent) < DM_LEAST_BER;
}

dm_interval dm_point_interval(const dm_point_counts *counts, uint64_t bits_per_frame)
{
    if (counts->method == DM_COUNTING)
        return dm_ber_interval(&counts->tally, counts->blocks * DM_LANES, bits_per_frame);
    const dm_interval scaled = scaled_interval(counts);
    const double high = fmin(ldexp(scaled.high, counts->exponent), 1);
    if (dm_point_underflows(counts))
        return (dm_interval){.ber = DM_LEAST_BER, .high = fmax(high, DM_LEAST_BER)};
    return (dm_interval){.ber = fmin(ldexp(scaled.ber, counts->exponent), 1),
                         .low = fmin(ldexp(scaled.low, counts->exponent), 1),
                         .high = high};
}

double dm_point_precision(const dm_point_counts *counts, uint64_t bits_per_frame)
{
    const dm_interval i = counts->method == DM_COUNTING ? dm_point_interval(counts, bits_per_frame)
                                                        : scaled_interval(counts);
    return i.ber > 0 ? (i.high - i.low) / (2 * i.ber) : (double)INFINITY;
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
