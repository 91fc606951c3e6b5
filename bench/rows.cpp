// One thing varies at a time, from each kernel's headline shape: the batch, the threads, and
// whatever its other shapes change, which includes the antennas.
#include "bench/rows.h"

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

// Its headline shape is in the report's score, for which `--quick` also runs it on all threads.
bool is_scored(const dm_kernel *kernel)
{
    static const dm_kernel *const scored[] = {&dm_gaussian_cases, &dm_synthesis_cases,
                                              &dm_fft_cases,      &dm_weyl_cases,
                                              &dm_alamouti_cases, &dm_cyclic_cases};
    return std::ranges::count(scored, kernel) > 0;
}

std::vector<int> thread_counts(int most)
{
    std::vector<int> counts;
    for (int threads = 1; threads < most; threads *= 2)
        counts.push_back(threads);
    counts.push_back(most);
    return counts;
}

} // namespace

void add_rows(Target target, Sweep sweep, const std::unique_ptr<Bounds> *bounds,
              std::vector<Row> &rows)
{
    const bool on_device = target.backend->driver;
    const bool is_reference = std::string(target.backend->name) == "ref";
    const std::string backend = std::string("/") + target.backend->name + "/";
    const auto add_kernel = [&](const dm_kernel *kernel, const std::string &shape, int threads) {
        rows.push_back({kernel->name + backend + shape +
                            (threads > 1 ? "/threads:" + std::to_string(threads) : ""),
                        on_device,
                        [=] { return kernel_job(target, kernel, shape, threads, bounds->get()); }});
    };
    const std::vector<int> counts = thread_counts(on_device ? 1 : sweep.threads);
    for (size_t k = 0; const dm_kernel *kernel = dm_kernel_at(k); k++) {
        for (const std::string &shape : shapes_of(kernel, on_device, sweep.quick))
            add_kernel(kernel, shape, 1);
        for (size_t i = 1; i < counts.size(); i++)
            if (!sweep.quick || (counts[i] == counts.back() && is_scored(kernel) && !is_reference))
                add_kernel(kernel, kernel->timings[0], counts[i]);
    }
    const auto add_link = [&](const dm_link_case *link, int threads, dm_form form) {
        const std::string forced = form ? std::string("/form:") + dm_form_name(form) : "";
        rows.push_back({.name = "link" + backend + link->shape + forced +
                                "/threads:" + std::to_string(threads),
                        .on_device = on_device,
                        .prepare = [=] { return link_job(target, link, threads, form); }});
    };
    for (size_t i = 0; const dm_link_case *link = dm_link_case_at(i); i++) {
        if (sweep.quick && !link->quick)
            continue;
        for (const int threads : counts)
            if (!sweep.quick || threads == 1 ||
                ((i == 0 || !is_reference) && threads == counts.back()))
                add_link(link, threads, DM_FORM_AUTO);
        if (target.backend->run_link && link->fused)
            for (const dm_form form : {DM_FORM_STAGED, DM_FORM_FUSED})
                add_link(link, 1, form);
    }
}

} // namespace bench
