// Which CPUs and GPUs each figure takes, for how long and on how much data, and how sure it is.
#include "bench/conditions.h"
#include "bench/score/score.h"

extern "C" {
#include "core/backend/cgroup.h"
#include "core/backend/cpus.h"
}

#include <algorithm>
#include <cmath>

namespace bench::score
{
namespace
{

constexpr double ONE_CORE_SECONDS = 7, SUSTAIN_SECONDS = 6, BRIEF_SECONDS = 4;
// Taking a few cores in turn keeps one with a busy neighbour from deciding the figure.
constexpr int MOST_CORES_IN_TURN = 4;
// Each kernel goes through this many times the size of the caches.
constexpr double WANTED_CACHE_FILLS = 3, LEAST_CACHE_FILLS = 1.5;
constexpr double LEAST_DATA_BYTES = 64 << 20;
constexpr double USABLE_SHARE_OF_MEMORY = 0.6;

// `make score-trial` shows the drifts. A guest's figures also drift with what the other guests do:
// its clock a little, and its share of the cores and the memory much.
Estimator estimator_of(Scope scope)
{
    constexpr double DRIFT = 0.03, GUEST_ONE_CORE_DRIFT = 0.04, GUEST_CPU_DRIFT = 0.15;
    const bool is_guest = !sets_its_own_clock();
    if (scope == Scope::ONE_CORE)
        return {.method = Method::TURNS, .drift_margin = is_guest ? GUEST_ONE_CORE_DRIFT : DRIFT};
    return {.method = Method::SUSTAINED,
            .drift_margin = is_guest && scope == Scope::CPU ? GUEST_CPU_DRIFT : DRIFT};
}

// A thread more than the quota pays for would only be throttled. OMP_NUM_THREADS has no say.
int within_quota(int cpus)
{
    return static_cast<int>(std::clamp<double>(std::floor(dm_cpu_quota()), 1, cpus));
}

Request sustained_cpu_request(const Topology &topology, const Options &options, double seconds)
{
    const int threads = within_quota(options.most_threads);
    Request request = {.backend = options.cpu_backend,
                       .places = topology.spread_cpus(threads),
                       .seconds = seconds};
    const auto kernels = static_cast<double>(
        std::ranges::count_if(WORKS, [](const Work &work) { return work.kernel != nullptr; }));
    const auto cache_bytes = static_cast<double>(topology.cache_bytes(request.places));
    const double affordable_bytes = USABLE_SHARE_OF_MEMORY * free_memory_bytes() / kernels;
    const double wanted_bytes = std::max(WANTED_CACHE_FILLS * cache_bytes, LEAST_DATA_BYTES);
    request.data_bytes = std::min(wanted_bytes, affordable_bytes);
    if (request.data_bytes >= LEAST_CACHE_FILLS * cache_bytes)
        return request;

    const double needed_bytes = LEAST_CACHE_FILLS * cache_bytes * kernels / USABLE_SHARE_OF_MEMORY;
    for (size_t w = 0; w < WORK_COUNT; w++)
        if (WORKS[w].kernel)
            request.errors[w] = "data that leaves the caches needs " +
                                std::to_string(std::lround(needed_bytes / (1 << 20))) +
                                " MiB of free memory";
    return request;
}

} // namespace

Score plan_score(const Topology &topology, const Options &options)
{
    const double by_default = options.brief ? BRIEF_SECONDS : SUSTAIN_SECONDS;
    const double sustain_seconds =
        options.sustain_seconds > 0 ? options.sustain_seconds : by_default;
    Score score;
    if (options.cpu_backend) {
        const Request one_core = {.backend = options.cpu_backend,
                                  .places = topology.spread_fastest_cpus(MOST_CORES_IN_TURN),
                                  .seconds = options.brief ? BRIEF_SECONDS : ONE_CORE_SECONDS};
        score.push_back({.scope = Scope::ONE_CORE,
                         .request = one_core,
                         .estimator = estimator_of(Scope::ONE_CORE),
                         .available = 1});
        score.push_back({.scope = Scope::CPU,
                         .request = sustained_cpu_request(topology, options, sustain_seconds),
                         .estimator = estimator_of(Scope::CPU),
                         .available = within_quota(dm_job_cpus())});
    }
    if (options.gpu_backend) {
        const Request all_gpus = {
            .backend = options.gpu_backend, .places = options.gpus, .seconds = sustain_seconds};
        score.push_back({.scope = Scope::GPU,
                         .request = all_gpus,
                         .estimator = estimator_of(Scope::GPU),
                         .available = options.gpu_backend->driver->count()});
    }
    return score;
}

} // namespace bench::score
