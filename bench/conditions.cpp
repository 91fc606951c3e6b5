#include "bench/conditions.h"

extern "C" {
#include "core/backend/cpus.h"
}

#include <array>
#include <chrono>
#include <cmath>
#include <fstream>
#include <thread>
#include <vector>

namespace bench
{
namespace
{

constexpr const char *CPUS = "/sys/devices/system/cpu/";

std::ifstream open_system(const std::string &path)
{
    const char *root = getenv("DIFFMIMO_SYSTEM_ROOT");
    return std::ifstream((root ? root : "") + path);
}

template <typename T>
std::optional<T> read(const std::string &path)
{
    T value{};
    return open_system(path) >> value ? std::optional(value) : std::nullopt;
}

struct Ticks {
    double busy = 0, all = 0;
    int cpus = 0;
};

// Time that a hypervisor gave to others counts as busy.
Ticks read_ticks()
{
    std::ifstream file = open_system("/proc/stat");
    std::string word;
    std::array<double, 8> columns = {}; // user, nice, system, idle, waiting, ...
    Ticks ticks;
    file >> word;
    for (double &column : columns)
        if (file >> column)
            ticks.all += column;
    ticks.busy = ticks.all - columns[3] - columns[4];
    while (file >> word)
        ticks.cpus += word.starts_with("cpu");
    return ticks;
}

// While this program sleeps. The load average would still count the build that came just before.
std::optional<double> cpus_busy()
{
    const Ticks before = read_ticks();
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    const Ticks after = read_ticks();
    if (after.all <= before.all)
        return std::nullopt;
    return after.cpus * (after.busy - before.busy) / (after.all - before.all);
}

std::string number(double value)
{
    char text[32];
    dm_format(text, sizeof text, "%.2f", value);
    return text;
}

struct Counter {
    double microjoules, range;
};

// Each package's. AMD's have the same name, and on most systems only root may read them.
std::vector<Counter> read_rapl()
{
    std::vector<Counter> counters;
    for (int index = 0;; index++) {
        const std::string zone = "/sys/class/powercap/intel-rapl:" + std::to_string(index) + "/";
        const auto energy = read<double>(zone + "energy_uj");
        if (!energy)
            return counters;
        if (read<std::string>(zone + "name").value_or("").starts_with("package"))
            counters.push_back({.microjoules = *energy,
                                .range = read<double>(zone + "max_energy_range_uj").value_or(0)});
    }
}

std::vector<Counter> read_energy(const dm_device *device)
{
    if (dm_device_is_host(device))
        return read_rapl();
    const double millijoules = dm_device_describe(device).live.millijoules;
    if (millijoules == 0)
        return {};
    return {{.microjoules = 1e3 * millijoules, .range = 0}};
}

} // namespace

std::map<std::string, std::string> describe_conditions()
{
    const std::string cpus = CPUS;
    std::map<std::string, std::string> known;
    if (const auto governor = read<std::string>(cpus + "cpu0/cpufreq/scaling_governor"))
        known["governor"] = *governor;
    if (const auto boost = read<int>(cpus + "cpufreq/boost"))
        known["turbo"] = *boost ? "on" : "off";
    if (const auto forbidden = read<int>(cpus + "intel_pstate/no_turbo"))
        known["turbo"] = *forbidden ? "off" : "on";
    if (const auto active = read<int>(cpus + "smt/active"))
        known["smt"] = *active ? "on" : "off";
    if (const auto busy = cpus_busy())
        known["cpus_busy"] = number(*busy);
    const double quota = dm_cpu_quota();
    known["cpu_quota"] = std::isfinite(quota) ? number(quota) : "none";
    known["default_threads"] = std::to_string(dm_default_threads());
    return known;
}

std::optional<double> thermal_events()
{
    return read<double>(std::string(CPUS) + "cpu0/thermal_throttle/package_throttle_count");
}

std::optional<double> joules_of(const dm_device *device, const std::function<void()> &work)
{
    const std::vector<Counter> before = read_energy(device);
    if (before.empty())
        return std::nullopt;
    work();
    const std::vector<Counter> after = read_energy(device);
    double microjoules = 0;
    for (size_t i = 0; i < std::min(before.size(), after.size()); i++) {
        const double rise = after[i].microjoules - before[i].microjoules;
        microjoules += rise < 0 ? rise + after[i].range : rise;
    }
    return microjoules > 0 ? std::optional(microjoules / 1e6) : std::nullopt;
}

} // namespace bench
