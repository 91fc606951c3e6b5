// The works of the score, and the rates that score 100. They never change within a version of the
// score, so that scores from different releases can be set side by side.
#pragma once

#include "bench/job.h"

#include <array>

namespace bench::score
{

constexpr int VERSION = 2;

struct Work {
    const char *title;
    const dm_kernel *kernel; // null for a link
    const char *shape;       // without the batch
    // The items a second that score 100: about those of one core of a 2 GHz Skylake Xeon, on data
    // in its caches and on data that streams from memory.
    double cached_unit, streamed_unit;
    // A kernel's frames in one call of sustained work: about 1 MiB on a CPU, and on a GPU 256 MiB,
    // which fills the device and leaves its cache.
    size_t cpu_batch, gpu_batch;

    // The first parts of its rows' names, such as "fft/avx2/points:64/batch:16".
    std::string row_name(Target target, size_t batch) const;
    // `check` returns the error against the reference. It and `job` throw if the check fails.
    double check(Target target) const;
    std::unique_ptr<Job> job(Target target, size_t batch) const;
};

constexpr size_t WORK_COUNT = 9;
extern const std::array<Work, WORK_COUNT> WORKS;

// The batch at which a kernel's data stays in a core's own caches.
constexpr size_t CACHED_BATCH = DM_LANES;

template <typename T>
using PerWork = std::array<T, WORK_COUNT>;

bool is_scored(const dm_kernel *kernel, const std::string &shape);
bool is_scored(const dm_link_case *link);

} // namespace bench::score
