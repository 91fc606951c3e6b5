/* Which back ends there are, and why one cannot run here. This file is compiled for the oldest
 * CPU, and only hands out a table once the CPU has said that it can run it. */
#include "core/backend/registry.h"
#include "build_info.h"
#include "core/backend/cpus.h"
#include "core/backend/module.h"
#include "core/base/option.h"
#include "ref/ref.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A back end that has been looked for. */
typedef struct {
    const dm_backend *backend; /* NULL if it cannot run here; the error then has the reason */
    bool is_broken;            /* it ought to run here, so its absence deserves a warning */
} finding;

static finding find_ref(dm_error *error)
{
    return (finding){.backend = &dm_ref_backend};
}

static finding find_generic(dm_error *error)
{
    extern const dm_backend dm_generic_backend;
    return (finding){.backend = &dm_generic_backend};
}

static finding find_avx2(dm_error *error)
{
#ifdef __x86_64__
    extern const dm_backend dm_avx2_backend;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return (finding){.backend = &dm_avx2_backend};
#endif
    dm_explain(error, "this CPU lacks AVX2 with FMA");
    return (finding){.backend = NULL};
}

static bool cpu_has_avx512(void)
{
#ifdef __x86_64__
    return find_avx2(NULL).backend && __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512vl");
#else
    return false;
#endif
}

static finding find_avx512(dm_error *error)
{
    if (!cpu_has_avx512()) {
        dm_explain(error, "this CPU lacks AVX-512 F, DQ, BW and VL");
        return (finding){.backend = NULL};
    }
#if DM_BUILD_HAS_AVX512
    extern const dm_backend dm_avx512_backend;
    return (finding){.backend = &dm_avx512_backend};
#else
    dm_explain(error, "this build has left it out, and `make` adds it");
    return (finding){.is_broken = true};
#endif
}

static finding find_cuda(dm_error *error)
{
    char path[PATH_MAX];
    /* The module brings in some 300 MB of cuFFT, which a machine with no driver is spared. */
    if (!getenv("DIFFMIMO_CUDA_MODULE") && dm_find_installed("cuda.so", path, sizeof path) &&
        !dlopen("libcuda.so.1", RTLD_LAZY)) {
        dm_explain(error, "no NVIDIA driver is installed (libcuda.so.1 does not load)");
        return (finding){.backend = NULL};
    }
    const dm_module module =
        dm_load_module("cuda.so", "DIFFMIMO_CUDA_MODULE", "dm_cuda_module", error);
    if (!module.symbol)
        return (finding){.is_broken = module.is_broken};
    dm_module_entry *entry;
    memcpy(&entry, &module.symbol, sizeof entry);
    const dm_backend *backend = entry(DM_VERSION);
    if (!backend)
        dm_explain(error, "the CUDA module is from another release than " DM_VERSION);
    return (finding){.backend = backend, .is_broken = !backend};
}

typedef struct {
    /* No name may be a part of another, since DIFFMIMO_DISABLE is searched for each name. */
    const char *name;
    finding (*find)(dm_error *error);
    bool is_gpu;
    bool everywhere;   /* every machine can run it, so DIFFMIMO_DISABLE leaves it alone */
    int multiply_adds; /* of a CPU back end, in one cycle of one core */
} backend_row;

/* The CPU rows go from the slowest up, and so do the GPU rows. `auto` tries the GPU rows from the
 * last to the first, and then takes the last CPU row that can run. */
static const backend_row BACKENDS[] = {
    {.name = "ref", .find = find_ref, .everywhere = true, .multiply_adds = 1},
    {.name = "generic", .find = find_generic, .everywhere = true, .multiply_adds = 4},
    {.name = "avx2", .find = find_avx2, .multiply_adds = 16},
    {.name = "avx512", .find = find_avx512, .multiply_adds = 32},
    {.name = "cuda", .find = find_cuda, .is_gpu = true},
};

const char *dm_backend_name(size_t index)
{
    return index < DM_COUNT(BACKENDS) ? BACKENDS[index].name : NULL;
}

const char *dm_backend_choice(size_t index)
{
    return index ? dm_backend_name(index - 1) : "auto";
}

bool dm_backend_is_gpu(const char *name)
{
    for (size_t i = 0; name && i < DM_COUNT(BACKENDS); i++)
        if (strcmp(BACKENDS[i].name, name) == 0)
            return BACKENDS[i].is_gpu;
    return false;
}

bool dm_backend_is_auto(const char *name)
{
    return !name || strcmp(name, "auto") == 0;
}

static finding find(const backend_row *row, dm_error *why)
{
    const char *disabled = getenv("DIFFMIMO_DISABLE");
    if (row->everywhere || !disabled || !strstr(disabled, row->name))
        return row->find(why);
    dm_explain(why, "it is turned off by DIFFMIMO_DISABLE");
    return (finding){.backend = NULL};
}

static dm_status open_row(dm_device *device, const backend_row *row, int index, dm_error *error)
{
    dm_error why;
    const dm_backend *backend = find(row, &why).backend;
    if (backend && dm_device_attach(device, backend, index, &why) == DM_OK)
        return DM_OK;
    return DM_FAIL(error, DM_UNAVAILABLE, "%s is unavailable: %s", row->name, why.message);
}

static const backend_row *fastest_cpu(void)
{
    const backend_row *row = &BACKENDS[DM_COUNT(BACKENDS) - 1];
    while (row->is_gpu || !find(row, NULL).backend)
        row--;
    return row;
}

const char *dm_fastest_cpu_backend(void)
{
    return fastest_cpu()->name;
}

/* The GPU row that `auto` tries after this one, or first if this is NULL; NULL after the last. */
static const backend_row *next_gpu_row(const backend_row *row)
{
    for (size_t i = row ? (size_t)(row - BACKENDS) : DM_COUNT(BACKENDS); i-- > 0;)
        if (BACKENDS[i].is_gpu)
            return &BACKENDS[i];
    return NULL;
}

/* Explains why a driver has no GPU, and returns whether the reason is a fault. */
static bool explain_no_gpu(const dm_driver *driver, dm_error *why)
{
    if (driver->is_faulty && driver->is_faulty(why->message, sizeof why->message))
        return true;
    dm_explain(why, "this machine has no GPU");
    return false;
}

/* Finds a GPU row's back end, unless it has no GPU to run on. */
static finding find_with_gpus(const backend_row *row, dm_error *why)
{
    const finding found = find(row, why);
    const dm_driver *driver = found.backend ? found.backend->driver : NULL;
    if (driver && driver->count() == 0)
        return (finding){.is_broken = explain_no_gpu(driver, why)};
    return found;
}

dm_status dm_find_gpu_backend(const char *name, const dm_backend **backend, dm_error *error)
{
    dm_error reasons = {""};
    for (const backend_row *row = next_gpu_row(NULL); row; row = next_gpu_row(row)) {
        if (!dm_backend_is_auto(name) && strcmp(name, row->name) != 0)
            continue;
        dm_error why;
        *backend = find_with_gpus(row, &why).backend;
        if (*backend)
            return DM_OK;
        dm_append(reasons.message, sizeof reasons.message, "%s%s is unavailable: %s",
                  *reasons.message ? "; " : "", row->name, why.message);
    }
    return DM_FAIL(error, DM_UNAVAILABLE, "%s", reasons.message);
}

int dm_gpu_count(void)
{
    const dm_backend *backend;
    if (dm_find_gpu_backend(NULL, &backend, NULL) != DM_OK || !backend->driver)
        return 0;
    return backend->driver->count();
}

/* Returns the strongest GPU that has not been tried, or the first among equals; -1 if none is
 * left. */
static int next_gpu(const dm_driver *driver, uint64_t tried)
{
    int strongest = -1;
    for (int index = 0; index < driver->count() && index < DM_MOST_GPUS; index++)
        if (!(tried >> index & 1) &&
            (strongest < 0 || driver->peak(index) > driver->peak(strongest)))
            strongest = index;
    return strongest;
}

/* Opens the strongest GPU that beats the CPU. The choice goes by peak rates on paper and not by
 * timing, so that the same command keeps giving the same counts. */
static bool open_faster_gpu(dm_device *device, const dm_backend *backend, dm_device_request request,
                            dm_listener listener)
{
    static const double USUAL_CPU_HZ = 2.5e9;
    const int threads = request.threads ? request.threads : dm_default_threads();
    const double cpu_peak = USUAL_CPU_HZ * threads * fastest_cpu()->multiply_adds;
    uint64_t tried = request.any_gpu ? 0 : ~UINT64_C(1);
    for (int index = next_gpu(backend->driver, tried); index >= 0;
         index = next_gpu(backend->driver, tried)) {
        dm_error why;
        const double peak = backend->driver->peak(index);
        tried |= UINT64_C(1) << index;
        if (request.any_gpu && peak > 0 && peak < cpu_peak)
            dm_explain(&why, "its peak is below that of %d CPU threads", threads);
        else if (dm_device_attach(device, backend, index, &why) == DM_OK)
            return true;
        dm_tell(listener, "--backend auto passed over GPU %d: %s", index, why.message);
    }
    return false;
}

/* A request for a particular GPU must not end on the CPU. A failure gives each GPU row's reason. */
static dm_status open_numbered_gpu(dm_device *device, int index, dm_error *error)
{
    dm_error reasons = {""};
    for (const backend_row *row = next_gpu_row(NULL); row; row = next_gpu_row(row)) {
        dm_error why;
        if (open_row(device, row, index, &why) == DM_OK)
            return DM_OK;
        dm_append(reasons.message, sizeof reasons.message, "%s%s", *reasons.message ? "; " : "",
                  why.message);
    }
    return DM_FAIL(error, DM_UNAVAILABLE, "%s", reasons.message);
}

/* Warns of each CPU row that would be faster than `chosen`, and that ought to run here. */
static void tell_of_faster_cpus(const backend_row *chosen, dm_listener listener)
{
    for (const backend_row *row = chosen + 1; row < BACKENDS + DM_COUNT(BACKENDS); row++) {
        dm_error why;
        if (!row->is_gpu && find(row, &why).is_broken)
            dm_tell(listener, "--backend auto passed over %s: %s", row->name, why.message);
    }
}

static dm_status open_fastest(dm_device *device, dm_device_request request, dm_listener listener,
                              dm_error *error)
{
    if (request.index > 0)
        return open_numbered_gpu(device, request.index, error);
    for (const backend_row *row = next_gpu_row(NULL); row; row = next_gpu_row(row)) {
        dm_error why;
        const finding found = find_with_gpus(row, &why);
        if (found.is_broken)
            dm_tell(listener, "--backend auto passed over the GPU: %s", why.message);
        if (!found.backend)
            continue;
        /* A module that runs on the host has no devices to choose from. */
        if (!found.backend->driver)
            return dm_device_attach(device, found.backend, 0, error);
        if (open_faster_gpu(device, found.backend, request, listener))
            return DM_OK;
    }
    tell_of_faster_cpus(fastest_cpu(), listener);
    return open_row(device, fastest_cpu(), 0, error);
}

dm_status dm_device_choose(dm_device *device, dm_device_request request, dm_listener listener,
                           dm_error *error)
{
    int choice = 0;
    *device = (dm_device){0};
    if (request.name)
        DM_TRY(dm_choose_name("--backend", request.name, dm_backend_choice, &choice, error));
    if (request.index < 0)
        return DM_REFUSE(error, "--device: %d is not a GPU's number, which starts at 0",
                         request.index);
    if (choice)
        return open_row(device, &BACKENDS[choice - 1], request.index, error);
    return open_fastest(device, request, listener, error);
}

dm_status dm_device_open(dm_device *device, const char *name, int index, dm_error *error)
{
    const dm_device_request request = {.name = name, .index = index, .any_gpu = index == 0};
    return dm_device_choose(device, request, (dm_listener){0}, error);
}
