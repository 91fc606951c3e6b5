/* Which back ends there are, and why one cannot run here. This file is compiled for the oldest
 * CPU, and only hands out a table once the CPU has said that it can run it. */
#include "core/backend/registry.h"
#include "core/backend/cpus.h"
#include "core/backend/module.h"
#include "core/base/option.h"
#include "ref/ref.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static const dm_backend *find_ref(dm_error *error)
{
    return &dm_ref_backend;
}

static const dm_backend *find_generic(dm_error *error)
{
    extern const dm_backend dm_generic_backend;
    return &dm_generic_backend;
}

static const dm_backend *find_avx2(dm_error *error)
{
#ifdef __x86_64__
    extern const dm_backend dm_avx2_backend;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &dm_avx2_backend;
#endif
    dm_explain(error, "this CPU lacks AVX2 with FMA");
    return NULL;
}

static const dm_backend *find_avx512(dm_error *error)
{
#ifdef __x86_64__
    extern const dm_backend dm_avx512_backend;
    if (find_avx2(NULL) && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl"))
        return &dm_avx512_backend;
#endif
    dm_explain(error, "this CPU lacks AVX-512 F, DQ, BW and VL");
    return NULL;
}

static const dm_backend *find_cuda(dm_error *error)
{
    dm_module_entry *entry;
    char path[PATH_MAX];
    /* The module brings in some 300 MB of cuFFT, which a machine with no driver is spared. */
    if (!getenv("DIFFMIMO_CUDA_MODULE") && dm_find_installed("cuda.so", path, sizeof path) &&
        !dlopen("libcuda.so.1", RTLD_LAZY)) {
        dm_explain(error, "no NVIDIA driver is installed (libcuda.so.1 does not load)");
        return NULL;
    }
    void *symbol = dm_load_module("cuda.so", "DIFFMIMO_CUDA_MODULE", "dm_cuda_module", error);
    if (!symbol)
        return NULL;
    memcpy(&entry, &symbol, sizeof entry);
    const dm_backend *backend = entry(DM_VERSION);
    if (!backend)
        dm_explain(error, "the CUDA module is from another release than " DM_VERSION);
    return backend;
}

typedef struct {
    const char *name;                           /* none is part of another */
    const dm_backend *(*find)(dm_error *error); /* NULL, with the reason, if it cannot run here */
    bool everywhere;                            /* so DIFFMIMO_DISABLE leaves it alone */
    int multiply_adds;                          /* in one cycle of a CPU core; 0 for a GPU */
} backend_row;

/* From the slowest up, so the GPU's is the last. */
static const backend_row BACKENDS[] = {
    {.name = "ref", .find = find_ref, .everywhere = true, .multiply_adds = 1},
    {.name = "generic", .find = find_generic, .everywhere = true, .multiply_adds = 4},
    {.name = "avx2", .find = find_avx2, .multiply_adds = 16},
    {.name = "avx512", .find = find_avx512, .multiply_adds = 32},
    {.name = "cuda", .find = find_cuda},
};

const char *dm_backend_name(size_t index)
{
    return index < DM_COUNT(BACKENDS) ? BACKENDS[index].name : NULL;
}

const char *dm_backend_choice(size_t index)
{
    return index ? dm_backend_name(index - 1) : "auto";
}

static const dm_backend *find(const backend_row *row, dm_error *why)
{
    const char *disabled = getenv("DIFFMIMO_DISABLE");
    if (row->everywhere || !disabled || !strstr(disabled, row->name))
        return row->find(why);
    dm_explain(why, "it is turned off by DIFFMIMO_DISABLE");
    return NULL;
}

static dm_status open_row(dm_device *device, const backend_row *row, int index, dm_error *error)
{
    dm_error why;
    const dm_backend *backend = find(row, &why);
    if (backend && dm_device_attach(device, backend, index, &why) == DM_OK)
        return DM_OK;
    return DM_FAIL(error, DM_UNAVAILABLE, "%s is unavailable: %s", row->name, why.message);
}

static const backend_row *gpu_row(void)
{
    return &BACKENDS[DM_COUNT(BACKENDS) - 1];
}

static const backend_row *fastest_cpu(void)
{
    const backend_row *row = gpu_row();
    while (!row->multiply_adds || !find(row, NULL))
        row--;
    return row;
}

const char *dm_fastest_cpu_backend(void)
{
    return fastest_cpu()->name;
}

int dm_gpu_count(void)
{
    const dm_backend *backend = find(gpu_row(), NULL);
    return backend && backend->driver ? backend->driver->count() : 0;
}

/* The strongest of those that have not been tried, the first among equals; -1 if none is left. */
static int next_gpu(const dm_driver *driver, uint64_t tried)
{
    int strongest = -1;
    for (int index = 0; index < driver->count() && index < 64; index++)
        if (!(tried >> index & 1) &&
            (strongest < 0 || driver->peak(index) > driver->peak(strongest)))
            strongest = index;
    return strongest;
}

/* Peaks on paper decide, and no clock, so that the same command keeps giving the same counts. */
static bool open_faster_gpu(dm_device *device, const dm_backend *backend, dm_device_request request,
                            dm_warnings *warnings)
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
        dm_warn(warnings, "--backend auto passed over GPU %d: %s", index, why.message);
    }
    return false;
}

static dm_status open_fastest(dm_device *device, dm_device_request request, dm_warnings *warnings,
                              dm_error *error)
{
    dm_error why;
    if (request.index > 0) /* asking for a particular GPU must not end on the CPU */
        return open_row(device, gpu_row(), request.index, error);
    const dm_backend *gpu = find(gpu_row(), &why);
    if (gpu && !gpu->driver)
        return dm_device_attach(device, gpu, 0, error);
    if (gpu && open_faster_gpu(device, gpu, request, warnings))
        return DM_OK;
    if (!gpu && strstr(why.message, "cuda.so does not load"))
        dm_warn(warnings, "--backend auto passed over the GPU: %s", why.message);
    return open_row(device, fastest_cpu(), 0, error);
}

dm_status dm_device_choose(dm_device *device, dm_device_request request, dm_warnings *warnings,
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
    return open_fastest(device, request, warnings, error);
}

dm_status dm_device_open(dm_device *device, const char *name, int index, dm_error *error)
{
    const dm_device_request request = {.name = name, .index = index, .any_gpu = index == 0};
    return dm_device_choose(device, request, &(dm_warnings){0}, error);
}
