// What a benchmark file records of its machine, its build and its command.
#pragma once

#include "bench/job.h"
#include "bench/topology.h"

namespace bench
{

// Each GPU that can be timed, by its number.
using Gpus = std::map<int, dm_device_info>;

using Context = std::map<std::string, std::string>;

// Describes a run for its file. `gpu` is the GPU that the ordinary rows run on, and is all zeros if
// there is none.
Context describe_run(const Topology &topology, const dm_device_info &gpu, const Gpus &gpus,
                     const std::string &command);

} // namespace bench
