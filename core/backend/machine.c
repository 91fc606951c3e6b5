#include "core/backend/machine.h"
#include "build_info.h"
#include "core/backend/cpu_name.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/utsname.h>
#include <unistd.h>

static bool read_first_line(const char *path, char *line, int size)
{
    FILE *file = fopen(path, "re");
    const bool found = file && fgets(line, size, file);
    if (file)
        fclose(file);
    return found;
}

size_t dm_cache_bytes(int level)
{
    for (int index = 0; index < 6; index++) {
        char folder[64], path[80], value[32];
        double number;
        dm_format(folder, sizeof folder, "/sys/devices/system/cpu/cpu0/cache/index%d", index);
        dm_format(path, sizeof path, "%s/level", folder);
        if (!read_first_line(path, value, sizeof value) || value[0] != '0' + level)
            continue;
        dm_format(path, sizeof path, "%s/size", folder); /* the data cache is listed first */
        if (read_first_line(path, value, sizeof value) && dm_read_number(value, &number))
            return (size_t)number * 1024;
    }
    return 0;
}

void dm_describe_build(dm_json into)
{
    dm_json_text(into, "version", DM_VERSION);
    dm_json_text(into, "commit", DM_BUILD_COMMIT);
    dm_json_text(into, "compiler", DM_BUILD_COMPILER);
    dm_json_text(into, "flags", DM_BUILD_FLAGS);
}

void dm_describe_machine(const dm_device_info *gpu, dm_json into)
{
    struct utsname system = {.machine = "unknown"};
    char cpu[128], part[32], summary[640];
    uname(&system);
    if (!dm_cpu_name(cpu, sizeof cpu))
        dm_format(cpu, sizeof cpu, "%s CPU", system.machine);
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    dm_json_text(into, "cpu", cpu);
    dm_json_text(into, "architecture", system.machine);
    dm_json_count(into, "cores", (uint64_t)cores);
    dm_format(summary, sizeof summary, "%s|%s|%ld|%s", cpu, system.machine, cores, gpu->name);
    for (int level = 1; level <= 3; level++) {
        dm_format(part, sizeof part, "l%d_bytes", level);
        dm_json_count(into, part, dm_cache_bytes(level));
        dm_append(summary, sizeof summary, "|%zu", dm_cache_bytes(level));
    }
    if (*gpu->name) {
        dm_json_text(into, "gpu", gpu->name);
        dm_json_text(into, "gpu_driver", gpu->driver);
        dm_json_count(into, "gpu_core_clock_mhz", (uint64_t)gpu->core_clock_khz / 1000);
        dm_json_count(into, "gpu_memory_clock_mhz", (uint64_t)gpu->memory_clock_khz / 1000);
        dm_json_count(into, "gpu_cache_bytes", gpu->cache_bytes);
        dm_json_text(into, "gpu_compiler", gpu->toolkit);
    }
    if (*gpu->live.driver_release) {
        dm_json_text(into, "gpu_driver_release", gpu->live.driver_release);
        dm_json_count(into, "gpu_real_core_clock_mhz", gpu->live.core_clock_mhz);
        dm_json_count(into, "gpu_real_memory_clock_mhz", gpu->live.memory_clock_mhz);
        dm_json_text(into, "gpu_throttling", gpu->live.throttling);
    }
    dm_format(part, sizeof part, "%016" PRIx64, dm_hash_text(DM_HASH_START, summary));
    dm_json_text(into, "fingerprint", part);
}

void dm_describe_gpu(int device, const dm_device_info *gpu, dm_json into)
{
    dm_json_count(into, "device", (uint64_t)device);
    dm_json_text(into, "name", gpu->name);
    dm_json_text(into, "driver", gpu->driver);
    dm_json_count(into, "multiprocessors", (uint64_t)gpu->multiprocessors);
    dm_json_count(into, "core_clock_mhz", (uint64_t)gpu->core_clock_khz / 1000);
}
