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

struct Row {
    std::string name;
    bool on_device;
    // Throws if the job cannot be set up, or fails its check.
    std::function<std::unique_ptr<Job>()> prepare;
};

inline void require(dm_status status, const dm_error &error)
{
    if (status != DM_OK)
        throw std::runtime_error(error.message);
}

struct Target {
    const dm_backend *backend;
    int device;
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

// Set when this very program has just passed the whole checks, in another process. A kernel's own
// shape is checked all the same.
inline bool already_checked = false;

// Both check first. Each thread has a case of its own. `bounds` may be null.
std::unique_ptr<Job> kernel_job(Target target, const dm_kernel *kernel, const std::string &shape,
                                int threads, Bounds *bounds);
std::unique_ptr<Job> link_job(Target target, const dm_link_case *link, int threads,
                              dm_form form = DM_FORM_AUTO);
// A GPU's real clock, and whether it is throttled, where it can tell.
void add_live_figures(const dm_device *device, Figures &figures);

// The seconds of `count` runs of a case.
double time_case(const dm_case &c, int64_t count);
// About how many runs of `timer` take `seconds`.
int64_t runs_for(double seconds, const std::function<double(int64_t)> &timer);

// The shape with another batch.
std::string with_batch(const std::string &shape, size_t batch);

} // namespace bench
