/* Finds and opens back ends by name. */
#ifndef DM_CORE_BACKEND_REGISTRY_H
#define DM_CORE_BACKEND_REGISTRY_H

#include "core/backend/device.h"
#include "diffmimo/context.h"

/* Choice number `index` of --backend: "auto", and then the names of dm_backend_name. */
const char *dm_backend_choice(size_t index);

/* Whether a value of --backend, which may be NULL, asks for the fastest back end. */
bool dm_backend_is_auto(const char *name);

typedef struct {
    const char *name; /* the back end; NULL or "auto" for the fastest */
    int index;        /* the number of the GPU */
    bool any_gpu;     /* "auto" may take the strongest GPU, in place of GPU `index` */
    int threads;      /* the threads that a CPU would run; 0 for the default */
} dm_device_request;

/* Opens the back end that `request` asks for. If "auto" passes over a GPU that is present,
 * the listener hears why. */
dm_status dm_device_choose(dm_device *device, dm_device_request request, dm_listener listener,
                           dm_error *error);
/* Opens a back end by the public API's rule, in which "auto" with GPU 0 takes the strongest GPU. */
dm_status dm_device_open(dm_device *device, const char *name, int index, dm_error *error);
const char *dm_fastest_cpu_backend(void);
/* Finds the GPU back end `name`, or for "auto" the first that has a GPU, without opening any GPU.
 */
dm_status dm_find_gpu_backend(const char *name, const dm_backend **backend, dm_error *error);
/* Counts the machine's GPUs, without opening any of them. */
int dm_gpu_count(void);

#endif
