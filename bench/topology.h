// The machine's sockets, cores, caches and memory, as hwloc finds them.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

struct hwloc_topology;

namespace bench
{

// A CPU is one hardware thread, and is named by the operating system's number for it.
class Topology
{
public:
    Topology();

    // These figures are of the whole machine, whatever part of it this process may use.
    int sockets = 0, cores = 0, threads = 0, numa_nodes = 0;
    uint64_t memory_bytes = 0;

    // Up to `most` of the CPUs that this process may use, as far apart as they can be.
    std::vector<int> spread_cpus(int most) const;
    // Like spread_cpus, but only from the fastest kind of core. A hybrid CPU has several kinds.
    std::vector<int> spread_fastest_cpus(int most) const;
    // The size of all the data caches that serve any of these CPUs.
    uint64_t cache_bytes(const std::vector<int> &cpus) const;

private:
    std::shared_ptr<hwloc_topology> allowed_; // the part of the machine that this process may use
};

} // namespace bench
