/* A device is an open back end, together with the memory that has been allocated from it. */
#ifndef DM_CORE_BACKEND_DEVICE_H
#define DM_CORE_BACKEND_DEVICE_H

#include "backend/backend.h"
#include "core/base/util.h"

typedef struct {
    const dm_backend *backend;
    dm_queue *queue;
    int index; /* the number of the GPU */
    void **held;
    size_t held_count, held_capacity;
    void *scratch;
    size_t scratch_bytes;
    bool exhausted; /* an allocation has failed; dm_device_finish reports that for a whole series */
    /* Why an input could not be read, as a static string, or NULL. dm_device_finish reports it. */
    const char *bad_input;
} dm_device;

/* Runs a kernel on a device. The remaining arguments are named fields of the kernel's struct. */
#define DM_RUN(device, kernel, ...)                                                                \
    (device)->backend->kernel((device)->queue, &(dm_##kernel##_args){__VA_ARGS__})

/* Opens GPU number `index` of a back end, or the host if the back end has no driver. */
dm_status dm_device_attach(dm_device *device, const dm_backend *backend, int index,
                           dm_error *error);
void dm_device_close(dm_device *device);
/* Closes a device and opens it again, which frees all of its memory and clears a remembered
 * failure. If the device cannot be opened again, it is left as it was. */
void dm_device_reopen(dm_device *device);

static inline bool dm_device_is_host(const dm_device *device)
{
    return !device->backend->driver;
}

/* Describes a GPU. For a host back end, every field is zero. */
dm_device_info dm_device_describe(const dm_device *device);

/* Returns at least `bytes` of 64-byte aligned host memory, or NULL if memory has run out. The
 * device keeps that memory, and the next call reuses it. */
void *dm_device_scratch(dm_device *device, size_t bytes);

/* Allocates device memory without initialising it. As with every allocation below, the memory is
 * 64-byte aligned, and is held until it is released or the device closes. A failure gives NULL and
 * sets `exhausted`. */
void *dm_device_reserve(dm_device *device, size_t bytes);
/* Allocates device memory, and zeroes it. */
void *dm_device_allocate(dm_device *device, size_t bytes);
/* Allocates a zeroed array of a tile, with `rows` rows in each of `blocks` blocks. */
dm_view dm_device_view(dm_device *device, size_t blocks, size_t rows);
/* Allocates device memory, and fills it with a copy of host memory. */
void *dm_device_copy(dm_device *device, const void *host, size_t bytes);
/* Makes host memory readable by the device's kernels. A GPU gets a copy. A host back end reads the
 * original, which must then stay alive. NULL gives NULL. */
const void *dm_device_share(dm_device *device, const void *host, size_t bytes);
/* Frees all but the device's first `keep` allocations, and clears `exhausted`. */
void dm_device_release(dm_device *device, size_t keep);

void dm_device_zero(dm_device *device, void *to, size_t bytes);
void dm_device_upload(dm_device *device, void *to, const void *host, size_t bytes);
/* Queues a copy to the host. The data is in `host` only after dm_device_finish. */
void dm_device_download(dm_device *device, void *host, const void *from, size_t bytes);
/* Waits for all queued work, and reports its first failure or a failed allocation. */
dm_status dm_device_finish(dm_device *device, dm_error *error);

#endif
