#include "bench/job.h"

#include <algorithm>

namespace bench
{

// A try that another program has interrupted looks long enough too soon. So a count is believed
// only if a second try of it is long enough as well.
int64_t runs_for(double seconds, const std::function<double(int64_t)> &timer)
{
    constexpr int64_t MOST_RUNS = INT64_C(1) << 40;
    constexpr double LONGEST_INTERRUPTION_SECONDS = 0.1;
    const double long_enough = seconds / 4;
    for (int64_t count = 1;; count *= 4) {
        double took = timer(count);
        if (took >= long_enough && took < LONGEST_INTERRUPTION_SECONDS)
            took = std::min(took, timer(count));
        if (took >= long_enough || count >= MOST_RUNS) {
            const double runs = static_cast<double>(count) * seconds / std::max(took, long_enough);
            return std::max<int64_t>(1, static_cast<int64_t>(runs));
        }
    }
}

int64_t runs_for(double seconds, Job &job)
{
    return runs_for(seconds, [&](int64_t count) { return job.run(count); });
}

Figures rates_of(const dm_work &work, double seconds)
{
    Figures figures = {{"items_per_second", work.items / seconds},
                       {"bytes_per_second", (work.bytes_read + work.bytes_written) / seconds}};
    if (work.flops > 0)
        figures["gflops"] = work.flops / seconds / 1e9;
    if (work.operations > 0)
        figures["operations_per_second"] = work.operations / seconds;
    return figures;
}

} // namespace bench
