// A kernel as a job.
#include "bench/bounds.h"
#include "bench/checks.h"

#include <algorithm>
#include <omp.h>
#include <vector>

namespace bench
{

std::string with_batch(const std::string &shape, size_t batch)
{
    return shape.substr(0, shape.rfind("batch:")) + "batch:" + std::to_string(batch);
}

namespace
{

double time_on(dm_device *device, const std::function<void()> &work)
{
    const dm_driver *driver = device->backend->driver;
    dm_error error;
    const double start = dm_now();
    if (driver)
        driver->start_timer(device->queue);
    work();
    const double seconds = driver ? driver->stop_timer(device->queue) : dm_now() - start;
    require(dm_device_finish(device, &error), error);
    return seconds;
}

class KernelJob : public Job
{
public:
    KernelJob(Target target, const dm_kernel *kernel, std::string shape, int threads,
              Bounds *bounds)
        : shape_(std::move(shape)), cases_(threads), bounds_(bounds),
          error_(check_kernel(target, kernel, shape_))
    {
        for (dm_case &c : cases_) {
            dm_error error;
            devices_.push_back(std::make_unique<Device>(target));
            require(
                dm_case_set_up(&c, kernel, shape_.c_str(), devices_.back().get(), 1, false, &error),
                error);
        }
        dm_case all = cases_[0];
        all.frames *= threads;
        work = dm_case_work(&all);
    }

    double run(int64_t count) override
    {
        if (cases_.size() == 1)
            return time_case(cases_[0], count);
        omp_set_dynamic(false); // the row's name says how many there are
        const double start = dm_now();
#pragma omp parallel for num_threads(cases_.size()) schedule(static, 1) proc_bind(spread)
        for (size_t t = 0; t < cases_.size(); t++)
            time_case(cases_[t], count);
        return dm_now() - start;
    }

    void add_figures(double seconds, Figures &figures) override
    {
        figures["error"] = error_;
        // The probes and the copy get no share of a bound, since the bounds are made from them.
        // With several threads, each is held to the bounds of one core.
        const dm_kernel *kernel = cases_[0].kernel;
        const bool is_bound = kernel == &dm_probe_cases || kernel == &dm_copy_cases;
        if (bounds_ && !kernel->unbounded && !cases_[0].unbounded && !is_bound)
            figures["share_of_bound"] = bounds_->share(cases_[0], seconds);
        if (!dm_device_is_host(cases_[0].device)) {
            add_live_figures(cases_[0].device, figures);
            figures["cold_seconds"] = time_cold();
            // Transfers are timed only once for each row, since they take a hundred times as long
            // as the kernel.
            static std::map<std::string, double> transfers;
            const std::string row = cases_[0].kernel->name + shape_;
            if (!transfers.count(row))
                transfers[row] = time_transfers();
            figures["transfer_seconds"] = transfers[row];
        }
    }

private:
    // One run, after other data has swept the device's cache.
    double time_cold()
    {
        dm_device *device = cases_[0].device;
        const size_t held = device->held_count;
        dm_device_allocate(device, 2 * dm_device_describe(device).cache_bytes); // which zeroes it
        const double seconds = time_case(cases_[0], 1);
        dm_device_release(device, held);
        return seconds;
    }

    // Times the upload of the inputs and the download of the outputs, without the kernel. They pass
    // through a piece of ordinary host memory that no cache holds. The inputs are first downloaded,
    // untimed, so that uploading them changes nothing.
    double time_transfers()
    {
        constexpr size_t PIECE = size_t{16} << 20;
        static std::vector<dm_cell> host(PIECE);
        const dm_case &c = cases_[0];
        double seconds = 0;
        for (const dm_buffer *buffer = c.buffers; buffer < c.buffers + c.buffer_count; buffer++)
            for (size_t at = 0; at < buffer->count; at += PIECE) {
                const size_t bytes = std::min(PIECE, buffer->count - at) * sizeof(dm_cell);
                const double down = time_on(c.device, [&] {
                    dm_device_download(c.device, host.data(), buffer->cells + at, bytes);
                });
                seconds += buffer->role != DM_INPUT ? down : time_on(c.device, [&] {
                    dm_device_upload(c.device, buffer->cells + at, host.data(), bytes);
                });
            }
        return seconds;
    }

    std::string shape_;
    std::vector<std::unique_ptr<Device>> devices_;
    std::vector<dm_case> cases_;
    Bounds *bounds_;
    double error_;
};

} // namespace

void add_live_figures(const dm_device *device, Figures &figures)
{
    const dm_device_info info = dm_device_describe(device);
    if (!*info.live.driver_release)
        return;
    figures["gpu_clock_mhz"] = info.live.core_clock_mhz;
    if (const std::string reasons = info.live.throttling; reasons != "unknown")
        figures["gpu_throttled"] = reasons != "none";
}

double time_case(const dm_case &c, int64_t count)
{
    return time_on(c.device, [&] {
        for (int64_t i = 0; i < count; i++)
            c.kernel->run(&c);
    });
}

std::unique_ptr<Job> kernel_job(Target target, const dm_kernel *kernel, const std::string &shape,
                                int threads, Bounds *bounds)
{
    return std::make_unique<KernelJob>(target, kernel, shape, threads, bounds);
}

} // namespace bench
