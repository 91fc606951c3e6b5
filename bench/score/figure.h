// One of the score's three figures: its rows, and its result once it has been timed.
#pragma once

#include "bench/score/estimate.h"

namespace bench::score
{

enum class Scope { ONE_CORE, CPU, GPU };

struct Figure {
    Scope scope;
    Request request;
    Estimator estimator;
    int available; // the number of CPUs or GPUs that the figure could have used

    // The next four fields are set when the score is measured.
    PerWork<double> check_errors = {}; // each work's error against the reference
    Measurement measured;
    std::optional<Estimate> result; // empty if a work has failed
    std::string failure;            // why there is no result

    const char *key() const;   // the figure's member in a file's `score`
    const char *title() const; // such as "all CPUs"
    // The number of CPUs or GPUs that work at once.
    int used() const;
};

// Gives a figure that has been timed its result, or its failure.
void conclude(Figure &figure);

// Makes a row for each work. The rows refer to `figure`, which must be concluded before they are
// recorded.
std::vector<Row> rows_of(const Figure &figure);

} // namespace bench::score
