/* Which back ends there are, and why one cannot run here. This file is compiled for the oldest
 * CPU, and only hands out a table once the CPU has said that it can run it. */
#include "core/device.h"
#include "diffmimo/context.h"
#include "ref/ref.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { AUTO, REF, GENERIC, AVX2, AVX512, CUDA };
static const char *const NAMES[] = {"auto", "ref", "generic", "avx2", "avx512", "cuda", NULL};

extern const dm_backend dm_generic_backend, dm_avx2_backend, dm_avx512_backend;

const char *dm_backend_name(size_t index)
{
    return index < CUDA ? NAMES[index + 1] : NULL;
}

static const dm_backend *find_x86(int which, dm_error *error)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (which == AVX2 && avx2)
        return &dm_avx2_backend;
    if (which == AVX512 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl"))
        return &dm_avx512_backend;
#endif
    dm_explain(error, "this CPU lacks %s",
               which == AVX2 ? "AVX2 with FMA" : "AVX-512 F, DQ, BW and VL");
    return NULL;
}

static const dm_backend *find_cuda(dm_error *error)
{
    dm_module_entry *entry;
    char path[PATH_MAX];
    /* The module brings in some 300 MB of cuFFT, which a machine with no driver is spared. */
    if (!getenv("DIFFMIMO_CUDA_MODULE") && dm_find_companion("cuda.so", path, sizeof path) &&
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

/* DIFFMIMO_DISABLE names back ends to treat as absent. No name is part of another. */
static dm_status open_one(dm_device *device, int which, int index, dm_error *error)
{
    const char *disabled = getenv("DIFFMIMO_DISABLE");
    if (which > GENERIC && disabled && strstr(disabled, NAMES[which]))
        return DM_FAIL(error, DM_UNAVAILABLE, "it is turned off by DIFFMIMO_DISABLE");
    const dm_backend *backend = which == REF       ? &dm_ref_backend
                                : which == GENERIC ? &dm_generic_backend
                                : which == CUDA    ? find_cuda(error)
                                                   : find_x86(which, error);
    return backend ? dm_device_attach(device, backend, index, error) : DM_UNAVAILABLE;
}

dm_status dm_device_open(dm_device *device, const char *name, int index, dm_error *error)
{
    int which = AUTO;
    *device = (dm_device){0};
    if (name)
        DM_TRY(dm_choose("--backend", name, NAMES, &which, error));
    if (index < 0)
        return DM_REFUSE(error, "--device: %d is not a GPU's number, which starts at 0", index);
    if (which == AUTO && index > 0)
        which = CUDA; /* asking for a particular GPU must not end on the CPU */
    if (which != AUTO) {
        dm_error why;
        if (open_one(device, which, index, &why) == DM_OK)
            return DM_OK;
        return DM_FAIL(error, DM_UNAVAILABLE, "%s is unavailable: %s", NAMES[which], why.message);
    }
    for (which = CUDA; which > GENERIC; which--)
        if (open_one(device, which, index, NULL) == DM_OK)
            return DM_OK;
    return open_one(device, GENERIC, index, error);
}
