/* Stands in for NVIDIA's management library: a GPU that is held back by its power cap and by heat.
 */
#include "diffmimo/base.h"

#include <stdio.h>

// NOLINTBEGIN(readability-identifier-naming): NVML's names
DM_API int nvmlInit_v2(void);
DM_API int nvmlDeviceGetHandleByPciBusId_v2(const char *bus, void **device);
DM_API int nvmlSystemGetDriverVersion(char *text, unsigned size);
DM_API int nvmlDeviceGetClockInfo(void *device, int clock, unsigned *mhz);
DM_API int nvmlDeviceGetCurrentClocksThrottleReasons(void *device, unsigned long long *reasons);

int nvmlInit_v2(void)
{
    return 0;
}

int nvmlDeviceGetHandleByPciBusId_v2(const char *bus, void **device)
{
    *device = NULL;
    return 0;
}

int nvmlSystemGetDriverVersion(char *text, unsigned size)
{
    snprintf(text, size, "555.42.02");
    return 0;
}

int nvmlDeviceGetClockInfo(void *device, int clock, unsigned *mhz)
{
    *mhz = clock == 1 ? 1230 : 5001;
    return 0;
}

int nvmlDeviceGetCurrentClocksThrottleReasons(void *device, unsigned long long *reasons)
{
    *reasons = 0x01 | 0x04 | 0x20;
    return 0;
}
// NOLINTEND(readability-identifier-naming)
