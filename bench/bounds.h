// A back end's roofline, measured with its own kernels: the best that one thread or one GPU
// multiplies, that it does any operation, and that it reads and writes at each size of working set.
#pragma once

#include "bench/job.h"

#include <vector>

namespace bench
{

class Bounds
{
public:
    // The rows of a `quick` run all fit the caches, so it spends less time on the sizes beyond.
    Bounds(Target target, bool quick);

    // The least time of this case over the one measured. A machine's pace changes with its clock
    // and its neighbours, so where a case comes near its bound, that is measured again on the spot.
    double share(const dm_case &c, double seconds);
    // As JSON, for a result's context.
    std::string describe() const;

private:
    struct Level {
        double bytes, read_rate, write_rate;
    };

    void measure_arithmetic();
    void measure(Level &level);
    // The largest probe that is no larger than the work.
    size_t level_for(const dm_work &work) const;
    // No kernel with this work can be quicker: the longest of its arithmetic and its moves. A CPU
    // reads and writes at once, and a GPU's memory does one after the other.
    double least_seconds(const dm_case &c) const;

    Target target_;
    double multiply_add_rate_ = 0, operations_rate_ = 0;
    std::vector<Level> levels_;
};

// A working set that no cache of this machine holds.
size_t bytes_beyond_caches();

} // namespace bench
