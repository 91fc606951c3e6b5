// What the machine can tell of the conditions of a run. DIFFMIMO_SYSTEM_ROOT names a folder that
// stands for / in finding /sys and /proc, as where a container has the host's mounted elsewhere.
#pragma once

#include "bench/job.h"

#include <optional>

namespace bench
{

// The governor, turbo, SMT, quota and other programs' load, as far as they are known.
std::map<std::string, std::string> describe_conditions();

// How often the CPU has slowed down for heat.
std::optional<double> thermal_events();

// The joules that the CPU's packages, or else this GPU, take during `work`.
std::optional<double> joules_of(const dm_device *device, const std::function<void()> &work);

} // namespace bench
