// What the machine can tell of the conditions of a run.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace bench
{

// The governor, turbo, SMT, quota and other programs' load, as far as they are known.
std::map<std::string, std::string> describe_conditions();

// Whether the system sets its CPUs' clock itself. One that does not is most often the guest of a
// host, whose cores, caches and memory other guests share.
bool sets_its_own_clock();

// How often the CPU has slowed down for heat.
std::optional<double> thermal_events();

// The memory that this process could take without swapping; infinite if that is unknown.
double free_memory_bytes();

// The time for which the calling thread has had a CPU.
double thread_cpu_seconds();

} // namespace bench
