/* Finds and opens back ends by name. */
#ifndef DM_CORE_BACKEND_REGISTRY_H
#define DM_CORE_BACKEND_REGISTRY_H

#include "core/backend/device.h"
#include "diffmimo/context.h"

/* Choice number `index` of --backend: "auto", and then the names of dm_backend_name. */
const char *dm_backend_choice(size_t index);

typedef struct {
    const char *name; /* the back end; NULL or "auto" for the fastest */
    int index;        /* the number of the GPU */
    bool any_gpu;     /* "auto" may take the strongest GPU, in place of GPU `index` */
    int threads;      /* the threads that a CPU would run; 0 for the default */
} dm_device_request;

/* Opens the back end that `request` asks for. If "auto" passes over a GPU that is present,
 * `warnings` gets the reason. */
dm_status dm_device_choose(dm_device *device, dm_device_request request, dm_warnings *warnings,
                           dm_error *error);
/* Opens a back end by the public API's rule, in which "auto" with GPU 0 takes the strongest GPU. */
dm_status dm_device_open(dm_device *device, const char *name, int index, dm_error *error);
const char *dm_fastest_cpu_backend(void);
/* Counts the machine's GPUs, without opening any of them. */
int dm_gpu_count(void);

#endif
