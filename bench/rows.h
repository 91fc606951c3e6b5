// Which rows the suite has.
#pragma once

#include "bench/bounds.h"

namespace bench
{

struct Sweep {
    bool quick;
    bool scored_only; // leaves out every work that is not one of the score's
    int threads;      // the most
};

// `*bounds` is read when a row runs, and may be null.
void add_rows(Target target, Sweep sweep, const std::unique_ptr<Bounds> *bounds,
              std::vector<Row> &rows);

} // namespace bench
