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
    int available; // the number of CPUs or GPUs that it could have had

    // These are set when the score is measured.
    PerWork<double> check_errors = {}; // against the reference
    Measurement measured;
    std::optional<Estimate> result; // unless a work has failed
    std::string failure;            // why there is no result

    const char *key() const;   // its member in a file's `score`
    const char *title() const; // such as "all CPUs"
    // The CPUs or GPUs that work at once.
    int used() const;
};

// Gives a figure that has been timed its result, or its failure.
void conclude(Figure &figure);

// A row for each work. It refers to `figure`, which must be concluded before the row is recorded.
std::vector<Row> rows_of(const Figure &figure);

} // namespace bench::score
