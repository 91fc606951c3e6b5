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
    // Two of those: the one on which the CPU is scored, and the GPU.
    std::optional<Target> scored_cpu, gpu;
};

// Says why a back end is passed over, and returns the exit status so far.
int find_targets(const cli_settings &settings, Targets &targets);

// Each GPU that this back end can open. It says why another one is passed over.
Gpus find_gpus(const dm_backend *backend);

} // namespace bench
