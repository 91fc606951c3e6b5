// A kernel as a job.
#include "bench/bounds.h"
#include "bench/job.h"

#include <algorithm>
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

// The kernel's whole check and one block of this very shape, each done once. Returns the error.
double checked_error(Target target, const dm_kernel *kernel, const std::string &shape)
{
    static std::map<std::string, dm_verdict> verdicts;
    const std::string whole = std::string(target.backend->name) + "/" + kernel->name;
    const std::string small = with_batch(shape, 1), own = whole + "/" + small;
    if (!verdicts.count(own)) {
        Device device(target);
        if (!verdicts.count(whole) && !already_checked)
            dm_check_kernel(&device, kernel, 1, &verdicts[whole]);
        dm_check_shape(&device, kernel, small.c_str(), 1, &verdicts[own]);
    }
    for (const dm_verdict &verdict : {verdicts[whole], verdicts[own]})
        if (verdict.failed)
            throw std::runtime_error(std::string("it failed its check at ") +
                                     verdict.reason.message);
    return verdicts[own].error;
}

class KernelJob : public Job
{
public:
    KernelJob(Target target, const dm_kernel *kernel, std::string shape, int threads,
              const Bounds *bounds)
        : shape_(std::move(shape)), cases_(threads), bounds_(bounds)
    {
        if (std::string(target.backend->name) != "ref")
            error_ = checked_error(target, kernel, shape_);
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
        const double start = dm_now();
#pragma omp parallel for num_threads(cases_.size()) schedule(static, 1)
        for (size_t t = 0; t < cases_.size(); t++)
            time_case(cases_[t], count);
        return dm_now() - start;
    }

    void add_figures(double seconds, Figures &figures) override
    {
        figures["error"] = error_;
        if (bounds_ && cases_.size() == 1 && !cases_[0].kernel->unbounded)
            figures["share_of_bound"] = bounds_->least_seconds(work) / seconds;
        if (!dm_device_is_host(cases_[0].device)) {
            figures["cold_seconds"] = time_cold();
            figures["transfer_seconds"] = time_transfers();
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

    // The inputs up and the outputs down, from ordinary host memory, without the kernel.
    double time_transfers()
    {
        const dm_case &c = cases_[0];
        std::vector<std::vector<dm_cell>> host(c.buffer_count);
        const auto transfer = [&](bool inputs_up) {
            for (size_t b = 0; b < c.buffer_count; b++) {
                const dm_buffer &buffer = c.buffers[b];
                host[b].resize(buffer.count);
                if (inputs_up && buffer.role == DM_INPUT)
                    dm_device_upload(c.device, buffer.cells, host[b].data(),
                                     buffer.count * sizeof(dm_cell));
                else
                    dm_device_download(c.device, host[b].data(), buffer.cells,
                                       buffer.count * sizeof(dm_cell));
            }
        };
        time_on(c.device, [&] { transfer(false); });
        return time_on(c.device, [&] { transfer(true); });
    }

    std::string shape_;
    std::vector<std::unique_ptr<Device>> devices_;
    std::vector<dm_case> cases_;
    const Bounds *bounds_;
    double error_ = 0;
};

} // namespace

double time_case(const dm_case &c, int64_t count)
{
    return time_on(c.device, [&] {
        for (int64_t i = 0; i < count; i++)
            c.kernel->run(&c);
    });
}

int64_t runs_for(double seconds, const std::function<double(int64_t)> &timer)
{
    int64_t count = 1;
    double took = timer(count);
    for (; took < seconds / 4 && count < INT64_C(1) << 40; took = timer(count))
        count *= 4;
    return std::max<int64_t>(1, static_cast<int64_t>(static_cast<double>(count) * seconds / took));
}

std::unique_ptr<Job> kernel_job(Target target, const dm_kernel *kernel, const std::string &shape,
                                int threads, const Bounds *bounds)
{
    return std::make_unique<KernelJob>(target, kernel, shape, threads, bounds);
}

} // namespace bench
