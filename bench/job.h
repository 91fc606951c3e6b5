// A job is something to time: a kernel on its inputs, or a whole link. A row is a named job.
#pragma once

extern "C" {
#include "core/backend/registry.h"
#include "core/sim/engine.h"
#include "tools/check/check.h"
}

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace bench
{

using Figures = std::map<std::string, double>;

class Job
{
public:
    Job() = default;
    Job(const Job &) = delete;
    Job &operator=(const Job &) = delete;
    virtual ~Job() = default;

    // Does `count` runs back to back, and returns their seconds. A GPU times them between two
    // events.
    virtual double run(int64_t count) = 0;
    // Adds whatever else the row reports, given the seconds of one run.
    virtual void add_figures(double seconds, Figures &figures) {}

    dm_work work = {}; // the work of one run
};

// One repetition of a row.
struct Sample {
    double seconds; // the time of one run
    Figures figures;
};

struct Row {
    using Prepare = std::function<std::unique_ptr<Job>()>;

    std::string name;
    bool on_device;
    // Makes the row's job. It throws if the job cannot be set up, or fails its check.
    Prepare prepare;

    // The members from here on may be empty.
    std::function<void()> check; // makes only the check that `prepare` makes, ahead of time
    Prepare prepare_one_thread; // for a row on several threads: makes one thread's share of the job
    // Takes the place of `prepare` in a row that does its own timing. It throws if that fails.
    std::function<std::vector<Sample>()> record;
};

inline void require(dm_status status, const dm_error &error)
{
    if (status != DM_OK)
        throw std::runtime_error(error.message);
}

struct Target {
    const dm_backend *backend;
    int device;

    bool operator==(const Target &) const = default;
    bool is_reference() const { return std::string(backend->name) == "ref"; }
};

class Device : public dm_device
{
public:
    explicit Device(Target target) : dm_device()
    {
        dm_error error;
        require(dm_device_attach(this, target.backend, target.device, &error), error);
    }
    Device(const Device &) = delete;
    Device &operator=(const Device &) = delete;
    ~Device() { dm_device_close(this); }
};

class Bounds;

// kernel_job and link_job each check their work before they return its job. In a kernel's job, each
// thread has a case of its own. `bounds` may be null.
std::unique_ptr<Job> kernel_job(Target target, const dm_kernel *kernel, const std::string &shape,
                                int threads, Bounds *bounds);
// A link is timed at this many dB above the SNR at which it is checked.
constexpr double TIMED_DB_ABOVE_NOISY = 10;
std::unique_ptr<Job> link_job(Target target, const dm_link_case *link, int threads,
                              dm_link_way way = {});
// Adds a GPU's present clock, and whether it is throttled, if its driver reports those.
void add_live_figures(const dm_device *device, Figures &figures);

// The seconds of `count` runs of a case.
double time_case(const dm_case &c, int64_t count);
// Estimates how many runs take `seconds`, if nothing interrupts them. `timer` does a number of
// runs, and returns their seconds.
int64_t runs_for(double seconds, const std::function<double(int64_t)> &timer);
int64_t runs_for(double seconds, Job &job);
// The counters that every row has, for runs of this work that take `seconds` each.
Figures rates_of(const dm_work &work, double seconds);

// Returns a shape with its batch replaced.
std::string with_batch(const std::string &shape, size_t batch);

} // namespace bench
