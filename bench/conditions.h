// What the machine can tell of the conditions of a run.
#pragma once

#include <map>
#include <optional>
#include <string>

namespace bench
{

// The governor, turbo, SMT, quota and other programs' load, as far as they are known.
std::map<std::string, std::string> describe_conditions();

// Whether the system sets its CPUs' clock itself. A system that does not is usually a virtual
// machine, which shares its host's cores, caches and memory with other guests.
bool sets_its_own_clock();

// How often the CPU has slowed down for heat.
std::optional<double> thermal_events();

// The bytes that this process could allocate without swapping; infinite if that is unknown.
double free_memory_bytes();

// The seconds for which the calling thread has run on a CPU.
double thread_cpu_seconds();

} // namespace bench
