// Something to time: a kernel on its inputs, or a whole link.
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

    // The seconds that `count` runs take back to back; on a GPU, between two events.
    virtual double run(int64_t count) = 0;
    // What else the row reports, given the seconds of one run.
    virtual void add_figures(double seconds, Figures &figures) {}

    dm_work work = {}; // of one run
};

// One repetition of a row.
struct Sample {
    double seconds; // of one run
    Figures figures;
};

struct Row {
    using Prepare = std::function<std::unique_ptr<Job>()>;

    std::string name;
    bool on_device;
    // Throws if the job cannot be set up, or fails its check.
    Prepare prepare;

    // The members from here on may be empty.
    std::function<void()> check; // the check that `prepare` makes, so that it can be made ahead
    Prepare prepare_one_thread;  // of a row on several threads: one thread's share of its job
    // In place of `prepare`, for a row that has a way of timing of its own. Throws if that fails.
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

// Both check first. Each thread has a case of its own. `bounds` may be null.
std::unique_ptr<Job> kernel_job(Target target, const dm_kernel *kernel, const std::string &shape,
                                int threads, Bounds *bounds);
std::unique_ptr<Job> link_job(Target target, const dm_link_case *link, int threads,
                              dm_form form = DM_FORM_AUTO);
// A GPU's real clock, and whether it is throttled, where it can tell.
void add_live_figures(const dm_device *device, Figures &figures);

// The seconds of `count` runs of a case.
double time_case(const dm_case &c, int64_t count);
// About how many runs of `timer` take `seconds`, when nothing interrupts them.
int64_t runs_for(double seconds, const std::function<double(int64_t)> &timer);
int64_t runs_for(double seconds, Job &job);
// The counters of every row, for runs of this work that take `seconds` each.
Figures rates_of(const dm_work &work, double seconds);

// The shape with another batch.
std::string with_batch(const std::string &shape, size_t batch);

} // namespace bench
