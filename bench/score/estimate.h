// From a measurement's rounds to a figure of the score. No other code works a score out.
//
// Other programs, and a host's other guests, only ever slow a round down. So a work's rate is that
// of its second best round: the very best may be a fluke of the clock.
#pragma once

#include "bench/score/measurement.h"

#include <optional>

namespace bench::score
{

struct Estimator {
    double Work::*unit; // the rate of each work that scores 100
    bool sustained;     // only the end of the run counts, when the machine is warm
    // The interval widens by half of the gap from the figure down to this quantile of the rounds:
    // the rarer the good rounds are, the likelier another run finds better or worse ones.
    double doubting_quantile;
    // What moves a figure from run to run, but holds still within one, as a logarithm at 95%.
    double drift_margin;
};

// How the pace went from the first third of a sustained run to the last.
struct Pace {
    double change; // of the median round, as a share
    bool fell;     // even the best rounds at the end are clearly slower than the usual at the start
};

struct Estimate {
    double value, low, high; // with a 95% interval
    double average;          // the score of the mean rates of all the rounds
    std::optional<Pace> pace;
};

// The rates of the best three rounds of each work, which are the repetitions of its row.
std::vector<PerWork<double>> best_rounds(const Measurement &measured, const Estimator &estimator);
// The value is 100 times the geometric mean, over the works, of the median of those over the unit.
// Every work must have been timed.
Estimate estimate(const Measurement &measured, const Estimator &estimator);

} // namespace bench::score
