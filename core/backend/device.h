/* An open back end, with the memory that has been taken from it. */
#ifndef DM_CORE_BACKEND_DEVICE_H
#define DM_CORE_BACKEND_DEVICE_H

#include "backend/backend.h"
#include "core/base/util.h"

typedef struct {
    const dm_backend *backend;
    dm_queue *queue;
    int index; /* of the GPU */
    void **held;
    size_t held_count, held_capacity;
    void *scratch;
    size_t scratch_bytes;
    bool exhausted; /* an allocation has failed, so a run of them needs one test at its end */
} dm_device;

#define DM_RUN(device, kernel, ...)                                                                \
    (device)->backend->kernel((device)->queue, &(dm_##kernel##_args){__VA_ARGS__})

dm_status dm_device_attach(dm_device *device, const dm_backend *backend, int index,
                           dm_error *error);
void dm_device_close(dm_device *device);
/* Drops all of its memory, and a failure that would stick. If that fails too, it is left as it was.
 */
void dm_device_reopen(dm_device *device);

static inline bool dm_device_is_host(const dm_device *device)
{
    return !device->backend->driver;
}

/* Zeroes, for a host back end. */
dm_device_info dm_device_describe(const dm_device *device);

/* Host memory on a row's boundary, which is kept for the next call. NULL if there is none. */
void *dm_device_scratch(dm_device *device, size_t bytes);

/* 64-byte aligned, and held until it is released or the device closes. Only the first of these
 * leaves it as it was found. */
void *dm_device_reserve(dm_device *device, size_t bytes);
void *dm_device_allocate(dm_device *device, size_t bytes);
dm_view dm_device_view(dm_device *device, size_t blocks, size_t rows);
void *dm_device_copy(dm_device *device, const void *host, size_t bytes);
/* Like a copy, but a host back end shares the original, which must outlive its use. */
const void *dm_device_share(dm_device *device, const void *host, size_t bytes);
/* Frees all but the first `keep` allocations, and forgets a failed one. */
void dm_device_release(dm_device *device, size_t keep);

void dm_device_zero(dm_device *device, void *to, size_t bytes);
void dm_device_upload(dm_device *device, void *to, const void *host, size_t bytes);
/* `host` is valid after dm_device_finish. */
void dm_device_download(dm_device *device, void *host, const void *from, size_t bytes);
/* Waits for all queued work, and reports its first failure or a failed allocation. */
dm_status dm_device_finish(dm_device *device, dm_error *error);

#endif
