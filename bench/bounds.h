// A back end's roofline, measured with its own probe kernel: the best that one thread or one GPU
// multiplies, and that it reads and writes at each size of working set.
#pragma once

#include "bench/job.h"

#include <vector>

namespace bench
{

class Bounds
{
public:
    explicit Bounds(Target target);

    // No kernel with this work can be quicker: the longest of its arithmetic, its reads and its
    // writes, each alone.
    double least_seconds(const dm_work &work) const;
    // As JSON, for a result's context.
    std::string describe() const;

private:
    struct Level {
        double bytes, read_rate, write_rate;
    };
    double operations_rate_ = 0;
    std::vector<Level> levels_;
};

// A working set that no cache of this machine holds.
size_t bytes_beyond_caches();

} // namespace bench
