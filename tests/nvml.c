/* Stands in for NVIDIA's management library: a GPU that is held back by its power cap and by heat.
 *   NVML_LOG=FILE        gains a line for each lock and each reset of the clock that succeeds
 *   NVML_LOCK_ERROR=N    the status with which a lock fails
 *   NVML_RESET_ERROR=N   the status with which a reset fails
 *   NVML_REASONS=BITS    other reasons for the present clock */
#include "diffmimo/base.h"

#include <stdio.h>
#include <stdlib.h>

static int setting(const char *name, int otherwise)
{
    const char *text = getenv(name);
    return text ? (int)strtol(text, NULL, 0) : otherwise;
}

/* Gives the status that `error_setting` names, and logs the change if that is success. */
static int change_clock(const char *error_setting, const char *line)
{
    const int status = setting(error_setting, 0);
    const char *path = getenv("NVML_LOG");
    FILE *log = status == 0 && path ? fopen(path, "ae") : NULL;
    if (log) {
        fprintf(log, "%s\n", line);
        fclose(log);
    }
    return status;
}

// NOLINTBEGIN(readability-identifier-naming): NVML's names
DM_API int nvmlInit_v2(void);
DM_API int nvmlDeviceGetHandleByPciBusId_v2(const char *bus, void **device);
DM_API int nvmlSystemGetDriverVersion(char *text, unsigned size);
DM_API int nvmlDeviceGetClockInfo(void *device, int clock, unsigned *mhz);
DM_API int nvmlDeviceGetCurrentClocksThrottleReasons(void *device, unsigned long long *reasons);
DM_API int nvmlDeviceSetGpuLockedClocks(void *device, unsigned least_mhz, unsigned most_mhz);
DM_API int nvmlDeviceResetGpuLockedClocks(void *device);

int nvmlInit_v2(void)
{
    return 0;
}

/* A device's handle is its bus id. */
int nvmlDeviceGetHandleByPciBusId_v2(const char *bus, void **device)
{
    static _Thread_local char bus_id[32];
    snprintf(bus_id, sizeof bus_id, "%s", bus);
    *device = bus_id;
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
    *reasons = (unsigned long long)setting("NVML_REASONS", 0x01 | 0x04 | 0x20);
    return 0;
}

int nvmlDeviceSetGpuLockedClocks(void *device, unsigned least_mhz, unsigned most_mhz)
{
    char line[80];
    snprintf(line, sizeof line, "lock %s %x %x", (const char *)device, least_mhz, most_mhz);
    return change_clock("NVML_LOCK_ERROR", line);
}

int nvmlDeviceResetGpuLockedClocks(void *device)
{
    char line[80];
    snprintf(line, sizeof line, "reset %s", (const char *)device);
    return change_clock("NVML_RESET_ERROR", line);
}
// NOLINTEND(readability-identifier-naming)
