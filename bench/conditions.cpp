#include "bench/conditions.h"
#include "bench/system_files.h"

extern "C" {
#include "core/backend/cgroup.h"
#include "core/backend/cpus.h"
}

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <ctime>
#include <thread>

namespace bench
{
namespace
{

constexpr const char *CPUS = "/sys/devices/system/cpu/";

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

std::optional<std::string> governor()
{
    return read_system<std::string>(std::string(CPUS) + "cpu0/cpufreq/scaling_governor");
}

std::string number(double value)
{
    char text[32];
    dm_format(text, sizeof text, "%.2f", value);
    return text;
}

} // namespace

std::map<std::string, std::string> describe_conditions()
{
    const std::string cpus = CPUS;
    std::map<std::string, std::string> known;
    if (const auto name = governor())
        known["governor"] = *name;
    if (read_system<std::string>(cpus + "intel_pstate/status") == "active")
        known["scaling_driver"] = "intel_pstate";
    if (const auto driver = read_system<std::string>(cpus + "cpu0/cpufreq/scaling_driver"))
        known["scaling_driver"] = *driver;
    if (const auto boost = read_system<int>(cpus + "cpufreq/boost"))
        known["turbo"] = *boost ? "on" : "off";
    if (const auto forbidden = read_system<int>(cpus + "intel_pstate/no_turbo"))
        known["turbo"] = *forbidden ? "off" : "on";
    if (const auto active = read_system<int>(cpus + "smt/active"))
        known["smt"] = *active ? "on" : "off";
    if (const auto busy = cpus_busy())
        known["cpus_busy"] = number(*busy);
    const double quota = dm_cpu_quota();
    known["cpu_quota"] = std::isfinite(quota) ? number(quota) : "none";
    known["default_threads"] = std::to_string(dm_default_threads());
    return known;
}

bool sets_its_own_clock()
{
    return governor().has_value();
}

std::optional<double> thermal_events()
{
    return read_system<double>(std::string(CPUS) + "cpu0/thermal_throttle/package_throttle_count");
}

double free_memory_bytes()
{
    double bytes = dm_memory_limit_bytes();
    std::ifstream file = open_system("/proc/meminfo");
    double kibibytes = 0;
    for (std::string word; file >> word;)
        if (word == "MemAvailable:" && file >> kibibytes)
            bytes = std::min(bytes, 1024 * kibibytes);
    return bytes;
}

double thread_cpu_seconds()
{
    timespec time = {};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

} // namespace bench
