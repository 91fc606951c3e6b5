// Lists the rows of the suite.
#pragma once

#include "bench/bounds.h"

namespace bench
{

struct Sweep {
    bool quick;
    bool scored_only; // leaves out every work that is not one of the score's
    int threads;      // the most threads that a row may use
};

// Adds a back end's rows to `rows`. `*bounds` is read only when a row runs, and may be null then.
void add_rows(Target target, Sweep sweep, const std::unique_ptr<Bounds> *bounds,
              std::vector<Row> &rows);

} // namespace bench
