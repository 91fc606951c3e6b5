// What NVML knows of a GPU at this moment. The library comes with the driver, and its header is not
// in every toolkit, so the few calls that are needed are declared here.
#include "kernels_cuda/queue.cuh"

#include <cstdio>
#include <cstring>
#include <dlfcn.h>

namespace dm
{
namespace
{

constexpr int SM_CLOCK = 1, MEMORY_CLOCK = 2;

// Idling (0x01) and the user's own clock settings (0x02) are no throttling.
constexpr unsigned long long HARMLESS_REASONS = 0x03;
constexpr struct {
    unsigned long long bit;
    const char *name;
} REASONS[] = {{0x04, "power cap"},      {0x08, "hardware slowdown"}, {0x10, "sync boost"},
               {0x20, "heat"},           {0x40, "heat (hardware)"},   {0x80, "power brake"},
               {0x100, "display clock"}, {0x200, "board limit"},      {0x400, "reliability"}};

// Calls a function of NVML, and returns whether it exists and has succeeded.
template <typename... Arguments>
bool call(void *library, const char *name, Arguments... arguments)
{
    const auto function = reinterpret_cast<int (*)(Arguments...)>(dlsym(library, name));
    return function && function(arguments...) == 0;
}

// Returns the NVML library, which is started only once, since that takes a while.
void *nvml()
{
    static void *const library = dlopen("libnvidia-ml.so.1", RTLD_NOW | RTLD_LOCAL);
    static const bool started = library && call(library, "nvmlInit_v2");
    return started ? library : nullptr;
}

// A reason that is newer than this code is given by its bit.
void name_reasons(unsigned long long bits, char *text, size_t size)
{
    unsigned long long unnamed = bits & ~HARMLESS_REASONS;
    for (const auto &reason : REASONS) {
        if (const size_t used = strlen(text); bits & reason.bit)
            snprintf(text + used, size - used, "%s%s", used ? ", " : "", reason.name);
        unnamed &= ~reason.bit;
    }
    if (const size_t used = strlen(text); unnamed)
        snprintf(text + used, size - used, "%sreason %#llx", used ? ", " : "", unnamed);
    if (!*text)
        snprintf(text, size, "none");
}

} // namespace

void read_nvml(dm_device_info *info)
{
    void *library = nvml(), *device = nullptr;
    auto &live = info->live;
    if (!library ||
        !call(library, "nvmlDeviceGetHandleByPciBusId_v2", &info->pci_bus_id[0], &device))
        return;
    call(library, "nvmlSystemGetDriverVersion", &live.driver_release[0],
         unsigned{sizeof live.driver_release});
    call(library, "nvmlDeviceGetClockInfo", device, SM_CLOCK, &live.core_clock_mhz);
    call(library, "nvmlDeviceGetClockInfo", device, MEMORY_CLOCK, &live.memory_clock_mhz);
    unsigned long long reasons = 0, millijoules = 0;
    call(library, "nvmlDeviceGetTotalEnergyConsumption", device, &millijoules);
    live.millijoules = static_cast<double>(millijoules);
    if (call(library, "nvmlDeviceGetCurrentClocksEventReasons", device, &reasons) ||
        call(library, "nvmlDeviceGetCurrentClocksThrottleReasons", device, &reasons))
        name_reasons(reasons, live.throttling, sizeof live.throttling);
    else
        snprintf(live.throttling, sizeof live.throttling, "unknown");
}

} // namespace dm
