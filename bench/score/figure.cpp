#include "bench/score/figure.h"

namespace bench::score
{
namespace
{

std::vector<Sample> record(const Figure &figure, size_t w)
{
    const Measurement &measured = figure.measured;
    if (!measured.errors[w].empty())
        throw std::runtime_error(measured.errors[w]);

    // One run of a row is one run on each of its CPUs or GPUs.
    dm_work work = measured.work[w];
    for (double *count : counts_of(work))
        *count *= figure.used();
    std::vector<Sample> samples;
    for (const PerWork<double> &rates : best_rounds(measured, figure.estimator.method)) {
        const double seconds = work.items / rates[w];
        samples.push_back({.seconds = seconds, .figures = rates_of(work, seconds)});
        samples.back().figures["error"] = figure.check_errors[w];
    }
    return samples;
}

std::string row_name(const Figure &figure, const Work &work)
{
    const Target target = {.backend = figure.request.backend};
    const std::string count = std::to_string(figure.used());
    switch (figure.scope) {
    case Scope::ONE_CORE: return work.row_name(target, CACHED_BATCH) + "/score:one-core";
    case Scope::CPU:
        return work.row_name(target, work.cpu_batch) + "/threads:" + count + "/score:sustained";
    case Scope::GPU:
        return work.row_name(target, work.gpu_batch) + "/gpus:" + count + "/score:sustained";
    }
    return {};
}

} // namespace

const char *Figure::key() const
{
    return std::array{"one_core", "cpu", "gpu"}[static_cast<size_t>(scope)];
}

const char *Figure::title() const
{
    return std::array{"one core", "all CPUs", "all GPUs"}[static_cast<size_t>(scope)];
}

int Figure::used() const
{
    return scope == Scope::ONE_CORE ? 1 : static_cast<int>(request.places.size());
}

void conclude(Figure &figure)
{
    Measurement &measured = figure.measured;
    for (size_t w = 0; w < WORK_COUNT; w++) {
        std::string &error = measured.errors[w];
        if (error.empty() && best_rounds(measured, figure.estimator.method).back()[w] <= 0)
            error = "other programs left it no time to run";
        if (!error.empty() && figure.failure.empty())
            figure.failure = std::string(WORKS[w].title) + ": " + error;
    }
    if (figure.failure.empty())
        figure.result = estimate(measured, figure.estimator);
}

std::vector<Row> rows_of(const Figure &figure)
{
    const Target target = {.backend = figure.request.backend};
    std::vector<Row> rows;
    for (size_t w = 0; w < WORK_COUNT; w++)
        rows.push_back({.name = row_name(figure, WORKS[w]),
                        .on_device = figure.scope == Scope::GPU,
                        .check = [target, w] { WORKS[w].check(target); },
                        .record = [&figure, w] { return record(figure, w); }});
    return rows;
}

} // namespace bench::score
