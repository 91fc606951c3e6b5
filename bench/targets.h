// The back ends and the GPUs that a command line selects, and that can be timed here.
#pragma once

#include "bench/context.h"

extern "C" {
#include "tools/cli/devices.h"
}

#include <optional>

namespace bench
{

struct Targets {
    std::vector<Target> timed;
    // The members of `timed` on which the CPU and the GPU are scored.
    std::optional<Target> scored_cpu, gpu;
    std::vector<int> gpu_numbers; // of all the GPUs that --device names; `gpu` is the first
};

// Fills in the targets, prints why any back end is passed over, and returns the exit status so far.
int find_targets(const cli_settings &settings, Targets &targets);

// Finds each GPU that this back end can open, and prints why any other is passed over.
Gpus find_gpus(const dm_backend *backend);

} // namespace bench
