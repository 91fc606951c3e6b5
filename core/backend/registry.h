/* The back ends, by name. */
#ifndef DM_CORE_BACKEND_REGISTRY_H
#define DM_CORE_BACKEND_REGISTRY_H

#include "core/backend/device.h"
#include "diffmimo/context.h"

/* "auto", and then the names of dm_backend_name. */
const char *dm_backend_choice(size_t index);

typedef struct {
    const char *name; /* NULL or "auto" for the fastest */
    int index;        /* of the GPU */
    bool any_gpu;     /* with auto: the strongest, and not that one */
    int threads;      /* that a CPU would have; 0 for the default */
} dm_device_request;

/* If auto passes over a GPU that is there, `warnings` says why. */
dm_status dm_device_choose(dm_device *device, dm_device_request request, dm_warnings *warnings,
                           dm_error *error);
/* As the public API has it, where device 0 is the default. */
dm_status dm_device_open(dm_device *device, const char *name, int index, dm_error *error);
const char *dm_fastest_cpu_backend(void);
/* Opens none of them. */
int dm_gpu_count(void);

#endif
