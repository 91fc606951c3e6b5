/* Opens what a run or a search is to work on: a CPU back end, one GPU, or several. */
#ifndef DM_CORE_BACKEND_DEVICES_H
#define DM_CORE_BACKEND_DEVICES_H

#include "core/backend/gpu_list.h"
#include "core/backend/registry.h"

/* The fields of dm_ber_options and of dm_design_options that have the same names. */
typedef struct {
    const char *backend;
    int device;
    const char *devices;
    int threads;
} dm_devices_request;

typedef struct {
    size_t count; /* above 1 only for GPUs, which are then of one back end */
    dm_device at[DM_MOST_GPUS];
} dm_devices;

/* Opens the devices that `request` asks for, which the caller then closes one by one. Of several
 * GPUs, one that cannot be opened is left out with a warning. A failure leaves nothing open. */
dm_status dm_devices_open(dm_devices *devices, dm_devices_request request, dm_listener listener,
                          dm_error *error);

/* Tells the listener that one of several GPUs has failed, and why. */
void dm_tell_of_failed_gpu(dm_listener listener, int number, const char *name, const dm_error *why);

#endif
