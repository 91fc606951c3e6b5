#include "core/backend/device.h"

#include <stdlib.h>
#include <string.h>

dm_status dm_device_attach(dm_device *device, const dm_backend *backend, int index, dm_error *error)
{
    *device = (dm_device){.backend = backend, .index = index};
    if (!backend->driver)
        return DM_OK;
    char why[256] = "";
    device->queue = backend->driver->open(index, why, sizeof why);
    if (device->queue)
        return DM_OK;
    device->backend = NULL;
    return DM_FAIL(error, DM_UNAVAILABLE, "%s", why);
}

void dm_device_close(dm_device *device)
{
    if (!device->backend)
        return;
    dm_device_release(device, 0);
    free(device->held);
    free(device->scratch);
    if (!dm_device_is_host(device))
        device->backend->driver->close(device->queue);
    *device = (dm_device){0};
}

void dm_device_reopen(dm_device *device)
{
    dm_device fresh;
    if (dm_device_attach(&fresh, device->backend, device->index, NULL) != DM_OK)
        return;
    dm_device_close(device);
    *device = fresh;
}

dm_device_info dm_device_describe(const dm_device *device)
{
    dm_device_info info = {0};
    if (!dm_device_is_host(device))
        device->backend->driver->describe(device->queue, &info);
    return info;
}

static bool make_room(dm_device *device)
{
    if (device->held_count < device->held_capacity)
        return true;
    const size_t capacity = 2 * device->held_capacity + 16;
    void **held = realloc(device->held, capacity * sizeof *held);
    if (!held)
        return false;
    device->held = held;
    device->held_capacity = capacity;
    return true;
}

void *dm_device_reserve(dm_device *device, size_t bytes)
{
    void *memory = NULL;
    if (!device->exhausted && bytes < SIZE_MAX / 2 && make_room(device)) {
        bytes = dm_divide_up(dm_max(bytes, 1), sizeof(dm_row)) * sizeof(dm_row);
        memory = dm_device_is_host(device)
                     ? aligned_alloc(sizeof(dm_row), bytes)
                     : device->backend->driver->allocate(device->queue, bytes);
    }
    if (!memory) {
        device->exhausted = true;
        return NULL;
    }
    device->held[device->held_count++] = memory;
    return memory;
}

void *dm_device_scratch(dm_device *device, size_t bytes)
{
    if (bytes > device->scratch_bytes) {
        bytes = dm_divide_up(bytes, sizeof(dm_row)) * sizeof(dm_row);
        free(device->scratch);
        device->scratch = aligned_alloc(sizeof(dm_row), bytes);
        device->scratch_bytes = device->scratch ? bytes : 0;
        if (device->scratch)
            memset(device->scratch, 0, bytes);
    }
    return device->scratch;
}

void *dm_device_allocate(dm_device *device, size_t bytes)
{
    void *memory = dm_device_reserve(device, bytes);
    if (memory && bytes)
        dm_device_zero(device, memory, bytes);
    return memory;
}

dm_view dm_device_view(dm_device *device, size_t blocks, size_t rows)
{
    size_t bytes;
    if (__builtin_mul_overflow(rows, blocks * sizeof(dm_row), &bytes))
        bytes = SIZE_MAX;
    return (dm_view){.rows = dm_device_allocate(device, bytes), .stride = rows};
}

void *dm_device_copy(dm_device *device, const void *host, size_t bytes)
{
    void *memory = dm_device_reserve(device, bytes);
    if (memory && bytes)
        dm_device_upload(device, memory, host, bytes);
    return memory;
}

const void *dm_device_share(dm_device *device, const void *host, size_t bytes)
{
    return !host || dm_device_is_host(device) ? host : dm_device_copy(device, host, bytes);
}

void dm_device_release(dm_device *device, size_t keep)
{
    while (device->held_count > keep) {
        void *memory = device->held[--device->held_count];
        if (dm_device_is_host(device))
            free(memory);
        else
            device->backend->driver->release(device->queue, memory);
    }
    device->exhausted = false;
}

void dm_device_zero(dm_device *device, void *to, size_t bytes)
{
    if (dm_device_is_host(device))
        memset(to, 0, bytes);
    else
        device->backend->driver->zero(device->queue, to, bytes);
}

void dm_device_upload(dm_device *device, void *to, const void *host, size_t bytes)
{
    if (dm_device_is_host(device))
        memcpy(to, host, bytes);
    else
        device->backend->driver->upload(device->queue, to, host, bytes);
}

void dm_device_download(dm_device *device, void *host, const void *from, size_t bytes)
{
    if (dm_device_is_host(device))
        memcpy(host, from, bytes);
    else
        device->backend->driver->download(device->queue, host, from, bytes);
}

dm_status dm_device_finish(dm_device *device, dm_error *error)
{
    const char *name = device->backend->name;
    const char *failure =
        dm_device_is_host(device) ? NULL : device->backend->driver->finish(device->queue);
    if (failure)
        return DM_FAIL(error, DM_DEVICE_FAILED, "%s: %s", name, failure);
    if (device->bad_input)
        return DM_REFUSE(error, "%s", device->bad_input);
    if (device->exhausted)
        return DM_FAIL(error, DM_NO_MEMORY, "%s: out of memory", name);
    return DM_OK;
}
