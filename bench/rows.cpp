// One thing varies at a time, from each kernel's headline shape: the batch, the threads, and
// whatever its other shapes change, which includes the antennas.
#include "bench/rows.h"
#include "bench/checks.h"
#include "bench/score/works.h"

#include <algorithm>

namespace bench
{
namespace
{

constexpr size_t DEVICE_BYTES = size_t{256} << 20, DEVICE_FRAMES = size_t{1} << 20;

// The first power of four whose batch has this many bytes. A search job is nearly all arithmetic.
size_t batch_of(const dm_kernel *kernel, const std::string &shape, size_t bytes)
{
    dm_device host;
    dm_case c;
    dm_error error;
    require(dm_device_open(&host, "generic", 0, &error), error);
    const dm_status status = dm_case_set_up(&c, kernel, shape.c_str(), &host, 1, false, &error);
    dm_device_close(&host);
    require(status, error);
    size_t batch = 1;
    while (static_cast<double>(batch) * (c.per_frame.bytes_read + c.per_frame.bytes_written) <
           static_cast<double>(bytes))
        batch *= 4;
    return kernel == &dm_search_cases ? std::min<size_t>(batch, 4096) : batch;
}

std::vector<std::string> shapes_of(const dm_kernel *kernel, bool on_device, bool quick)
{
    std::vector<std::string> shapes;
    const auto add = [&](const std::string &shape) {
        if (std::find(shapes.begin(), shapes.end(), shape) == shapes.end())
            shapes.push_back(shape);
    };
    const std::string headline = kernel->timings[0];
    const size_t largest =
        quick ? 0 : batch_of(kernel, headline, on_device ? DEVICE_BYTES : bytes_beyond_caches());
    for (size_t batch = 1; batch <= largest; batch *= batch == 1 ? DM_LANES : 4)
        add(with_batch(headline, batch));
    for (size_t i = 0; kernel->timings[i] && (!quick || i < kernel->quick); i++) {
        const std::string shape = kernel->timings[i];
        add(on_device
                ? with_batch(shape, std::min(batch_of(kernel, shape, DEVICE_BYTES), DEVICE_FRAMES))
                : shape);
    }
    return shapes;
}

std::vector<int> thread_counts(int most)
{
    std::vector<int> counts;
    for (int threads = 1; threads < most; threads *= 2)
        counts.push_back(threads);
    counts.push_back(most);
    return counts;
}

Row kernel_row(Target target, const dm_kernel *kernel, const std::string &shape, int threads,
               const std::unique_ptr<Bounds> *bounds)
{
    Row row = {.name = std::string(kernel->name) + "/" + target.backend->name + "/" + shape,
               .on_device = target.backend->driver != nullptr,
               .prepare = [=] { return kernel_job(target, kernel, shape, threads, bounds->get()); },
               .check = [=] { check_kernel(target, kernel, shape); }};
    if (threads > 1) {
        row.name += "/threads:" + std::to_string(threads);
        row.prepare_one_thread = [=] { return kernel_job(target, kernel, shape, 1, nullptr); };
    }
    return row;
}

Row link_row(Target target, const dm_link_case *link, int threads, dm_link_way way)
{
    Row row = {.name = std::string("link/") + target.backend->name + "/" + link->shape +
                       name_of(way) + "/threads:" + std::to_string(threads),
               .on_device = target.backend->driver != nullptr,
               .prepare = [=] { return link_job(target, link, threads, way); },
               .check = [=] { check_link(target, link, way); }};
    if (threads > 1)
        row.prepare_one_thread = [=] { return link_job(target, link, 1, way); };
    return row;
}

void add_kernel_rows(Target target, Sweep sweep, const std::unique_ptr<Bounds> *bounds,
                     std::vector<Row> &rows)
{
    const bool on_device = target.backend->driver;
    for (size_t k = 0; const dm_kernel *kernel = dm_kernel_at(k); k++) {
        const std::string headline = kernel->timings[0];
        for (const std::string &shape : shapes_of(kernel, on_device, sweep.quick))
            if (!sweep.scored_only || score::is_scored(kernel, shape))
                rows.push_back(kernel_row(target, kernel, shape, 1, bounds));
        // A quick run has the score's kernels on all threads, for a comparison with older files.
        const bool scored = score::is_scored(kernel, headline) && !target.is_reference();
        for (const int threads : thread_counts(on_device ? 1 : sweep.threads))
            if (threads > 1 && (!sweep.quick || (scored && threads == sweep.threads)))
                rows.push_back(kernel_row(target, kernel, headline, threads, bounds));
    }
}

// The ways to run a link, beside that of its plain row. That row is the staged chain on a CPU, and
// the faster form on a GPU. A quick sweep has the fast stream only in the form that `ber` takes.
std::vector<dm_link_way> other_ways(Target target, const dm_link_case *link, bool quick)
{
    const bool on_device = target.backend->driver;
    const bool fuses = dm_link_case_is_fused(link, target.backend);
    std::vector<dm_link_way> ways;
    if (fuses && on_device)
        ways.push_back({.form = DM_FORM_STAGED});
    if (fuses && (on_device || !quick))
        ways.push_back({.form = DM_FORM_FUSED});
    if (fuses)
        ways.push_back({.form = DM_FORM_FUSED, .generator = DM_FAST});
    if (!fuses || !quick)
        ways.push_back({.form = DM_FORM_STAGED, .generator = DM_FAST});
    return ways;
}

void add_link_rows(Target target, Sweep sweep, std::vector<Row> &rows)
{
    for (size_t i = 0; const dm_link_case *link = dm_link_case_at(i); i++) {
        if (link->checked_length && target.is_reference())
            continue;
        if ((sweep.quick && !link->quick) || (sweep.scored_only && !score::is_scored(link)))
            continue;
        const bool quick_on_all_threads = i == 0 || !target.is_reference();
        for (const int threads : thread_counts(target.backend->driver ? 1 : sweep.threads))
            if (!sweep.quick || threads == 1 || (quick_on_all_threads && threads == sweep.threads))
                rows.push_back(link_row(target, link, threads, {}));
        if (!sweep.scored_only && !target.is_reference())
            for (const dm_link_way way : other_ways(target, link, sweep.quick))
                rows.push_back(link_row(target, link, 1, way));
    }
}

} // namespace

void add_rows(Target target, Sweep sweep, const std::unique_ptr<Bounds> *bounds,
              std::vector<Row> &rows)
{
    add_kernel_rows(target, sweep, bounds, rows);
    add_link_rows(target, sweep, rows);
}

} // namespace bench
