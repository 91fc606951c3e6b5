#include "bench/energy.h"
#include "bench/system_files.h"

namespace bench
{

EnergyMeter::EnergyMeter(std::vector<const dm_device *> devices)
    : devices_(std::move(devices)), last_(read_counters())
{
}

// AMD's zones have the same name as Intel's, and on most systems only root may read them.
std::vector<EnergyMeter::Counter> EnergyMeter::read_packages()
{
    std::vector<Counter> counters;
    for (int index = 0;; index++) {
        const std::string zone = "/sys/class/powercap/intel-rapl:" + std::to_string(index) + "/";
        const auto energy = read_system<double>(zone + "energy_uj");
        if (!energy)
            return counters;
        const double range = read_system<double>(zone + "max_energy_range_uj").value_or(0);
        if (read_system<std::string>(zone + "name").value_or("").starts_with("package"))
            counters.push_back({.microjoules = *energy, .range = range});
    }
}

std::vector<EnergyMeter::Counter> EnergyMeter::read_counters() const
{
    std::vector<Counter> counters;
    for (const dm_device *device : devices_) {
        if (dm_device_is_host(device))
            return read_packages();
        const double millijoules = dm_device_describe(device).live.millijoules;
        if (millijoules == 0)
            return {};
        counters.push_back({.microjoules = 1e3 * millijoules, .range = 0});
    }
    return counters;
}

std::optional<double> EnergyMeter::joules()
{
    const std::vector<Counter> now = read_counters();
    if (now.size() != last_.size())
        return std::nullopt;
    for (size_t i = 0; i < now.size(); i++) {
        const double rise = now[i].microjoules - last_[i].microjoules;
        microjoules_ += rise < 0 ? rise + now[i].range : rise;
    }
    last_ = now;
    return microjoules_ > 0 ? std::optional(microjoules_ / 1e6) : std::nullopt;
}

} // namespace bench
