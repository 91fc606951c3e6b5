// From a measurement's rounds to a figure of the score. No other code works a score out.
// Other programs, and a host's other guests, only ever slow a round down, so the best rounds count.
#pragma once

#include "bench/score/measurement.h"

#include <optional>

namespace bench::score
{

struct Estimator {
    Method method; // by which the rounds were timed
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

// The rounds that count, which are the repetitions of the figure's rows. Of one core, they are
// those that were left alone. Of a sustained run, they are each work's best three near the end.
std::vector<PerWork<double>> best_rounds(const Measurement &measured, Method method);
// The value is 100 times the geometric mean of each work's median best round over its unit.
// Every work must have been timed.
Estimate estimate(const Measurement &measured, const Estimator &estimator);

} // namespace bench::score
