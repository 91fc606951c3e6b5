// A work is one of the kernels and links that the score is made of. The works, and the rates that
// score 100, never change within a version of the score, so that scores from different releases can
// be compared.
#pragma once

#include "bench/job.h"

#include <array>

namespace bench::score
{

constexpr int VERSION = 2;

struct Work {
    const char *title;
    const dm_kernel *kernel; // null for a link
    const char *shape;       // the work's shape, without the batch
    // The items per second that score 100. They are about the rates of one core of a 2 GHz Skylake
    // Xeon, on data in its caches and on data that streams from memory.
    double cached_unit, streamed_unit;
    // The frames that one call of a kernel takes in sustained work. They are about 1 MiB on a CPU.
    // On a GPU they are 256 MiB, which fills the device and exceeds its cache.
    size_t cpu_batch, gpu_batch;

    // The start of the names of the work's rows, such as "fft/avx2/points:64/batch:16".
    std::string row_name(Target target, size_t batch) const;
    // `check` returns the work's error against the reference. Both `check` and `job` throw if the
    // check fails.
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
