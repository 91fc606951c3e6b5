#include "bench/context.h"
#include "bench/conditions.h"
#include "bench/json.h"
#include "bench/system_files.h"

extern "C" {
#include "core/backend/machine.h"
}

#include <iomanip>
#include <sstream>
#include <sys/utsname.h>

namespace bench
{
namespace
{

// Such as "Debian GNU/Linux 12 (bookworm), Linux 6.1.0".
std::string system_name()
{
    const std::string key = "PRETTY_NAME=";
    std::string distribution;
    std::ifstream release = open_system("/etc/os-release");
    for (std::string line; std::getline(release, line);)
        if (line.starts_with(key))
            std::istringstream(line.substr(key.size())) >> std::quoted(distribution);
    utsname kernel = {};
    uname(&kernel);
    const std::string name = std::string(kernel.sysname) + " " + kernel.release;
    return distribution.empty() ? name : distribution + ", " + name;
}

void describe_topology(const Topology &topology, dm_json into)
{
    dm_json_count(into, "sockets", topology.sockets);
    dm_json_count(into, "physical_cores", topology.cores);
    dm_json_count(into, "hardware_threads", topology.threads);
    dm_json_count(into, "numa_nodes", topology.numa_nodes);
    dm_json_count(into, "memory_bytes", topology.memory_bytes);
    dm_json_text(into, "system", system_name().c_str());
}

void describe_gpus(const Gpus &gpus, dm_json into)
{
    const dm_json list = dm_json_array(into, "gpus");
    for (const auto &[number, gpu] : gpus) {
        const dm_json entry = dm_json_object(list, nullptr);
        dm_describe_gpu(number, &gpu, entry);
        dm_json_count(entry, "free_memory_bytes", gpu.free_bytes);
    }
}

} // namespace

Context describe_run(const Topology &topology, const dm_device_info &gpu, const Gpus &gpus,
                     const std::string &command)
{
    const Json facts;
    dm_describe_machine(&gpu, facts.root);
    describe_topology(topology, facts.root);
    describe_gpus(gpus, facts.root);
    dm_describe_build(facts.root);
    dm_json_text(facts.root, "command", command.c_str());

    Context context = describe_conditions();
    context["gpu"] = "none";
    json_object_iter member;
    json_object_object_foreachC (facts.whole(), member)
        context[member.key] = json_object_get_string(member.val);
    return context;
}

} // namespace bench
