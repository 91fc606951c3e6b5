// A back end's roofline, measured with its own kernels. The bounds are the highest rates at which
// one thread or one GPU does multiply-adds, does any operation, and reads and writes at each size
// of working set.
#pragma once

#include "bench/job.h"

#include <vector>

namespace bench
{

class Bounds
{
public:
    // Measures the bounds. The rows of a `quick` run all fit the caches, so such a run spends less
    // time on larger working sets.
    Bounds(Target target, bool quick);

    // A case's share of its bound: the least time that it could take, over the measured `seconds`.
    // A machine's pace changes with its clock and its neighbours, so if a case comes near its
    // bound, that bound is measured again on the spot.
    double share(const dm_case &c, double seconds);
    // The bounds as JSON, for a result file's context.
    std::string describe() const;

private:
    struct Level {
        double bytes, read_rate, write_rate;
    };

    void measure_arithmetic();
    void measure(Level &level);
    // The index of the largest level whose working set is no larger than the work's.
    size_t level_for(const dm_work &work) const;
    // The least time in which any kernel could do this case's work, which is the longer of the time
    // of its arithmetic and that of its memory traffic. A CPU reads and writes at once, whereas a
    // GPU's memory does one after the other.
    double least_seconds(const dm_case &c) const;

    Target target_;
    double multiply_add_rate_ = 0, operations_rate_ = 0;
    std::vector<Level> levels_;
};

// The size of a working set that no cache of this machine holds.
size_t bytes_beyond_caches();

} // namespace bench
