// Turns a measurement's rounds into a figure of the score. No other code works out a score. Other
// programs, and a host's other guests, only ever slow a round down, so the best rounds are the ones
// that count.
#pragma once

#include "bench/score/measurement.h"

#include <optional>

namespace bench::score
{

struct Estimator {
    Method method; // the method by which the rounds were timed
    // The margin for drift, which moves a figure from run to run but holds still within one run. It
    // is the natural logarithm of a factor that covers 95% of runs.
    double drift_margin;
};

// How the pace went from the first third of a sustained run to the last.
struct Pace {
    double change; // the relative change of the median round
    bool fell;     // even the best late rounds are clearly slower than the usual early round
};

struct Estimate {
    double value, low, high; // the figure, and the ends of its 95% interval
    double average;          // the score of the mean rates of all the rounds
    std::optional<Pace> pace;
};

// Returns the rounds that count, which become the repetitions of the figure's rows. For one core,
// those are the rounds that no other program disturbed. For a sustained run, they are each work's
// best three near the end.
std::vector<PerWork<double>> best_rounds(const Measurement &measured, Method method);
// Estimates a figure. Each work's rate is the median of its best rounds, divided by the work's
// unit, and the figure is 100 times the geometric mean of those rates. Every work must have been
// timed.
Estimate estimate(const Measurement &measured, const Estimator &estimator);

} // namespace bench::score
