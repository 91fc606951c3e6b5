#include "core/backend/devices.h"

static dm_status open_one(dm_devices *devices, dm_device_request request, dm_listener listener,
                          dm_error *error)
{
    DM_TRY(dm_device_choose(&devices->at[0], request, listener, error));
    devices->count = 1;
    return DM_OK;
}

static dm_status open_gpus(dm_devices *devices, const char *name, dm_gpu_list list,
                           dm_listener listener, dm_error *error)
{
    const dm_backend *backend;
    DM_TRY(dm_find_gpu_backend(name, &backend, error));
    /* A module without a driver runs on the host, and counts as one GPU. */
    const int gpus = backend->driver ? backend->driver->count() : 1;
    DM_TRY(dm_gpu_list_resolve(&list, gpus, error));
    dm_error reasons[DM_MOST_GPUS] = {{""}};
    for (size_t i = 0; i < list.count; i++) {
        dm_device *next = &devices->at[devices->count];
        if (dm_device_attach(next, backend, list.numbers[i], &reasons[i]) == DM_OK)
            devices->count++;
    }
    if (!devices->count)
        return DM_FAIL(error, DM_UNAVAILABLE, "%s is unavailable: %s%s", backend->name,
                       list.count > 1 ? "no GPU can be opened; for the first, " : "",
                       reasons[0].message);
    for (size_t i = 0; i < list.count; i++)
        if (*reasons[i].message)
            dm_tell(listener, "GPU %d is left out: %s", list.numbers[i], reasons[i].message);
    return DM_OK;
}

dm_status dm_devices_open(dm_devices *devices, dm_devices_request request, dm_listener listener,
                          dm_error *error)
{
    dm_gpu_list list = {.count = 1, .numbers = {request.device}};
    devices->count = 0;
    if (request.devices)
        DM_TRY(dm_gpu_list_parse(request.devices, &list, error));
    dm_device_request one = {.name = request.backend, .threads = request.threads};
    if (dm_gpu_list_is_one(&list)) {
        one.index = list.numbers[0];
        one.any_gpu = !request.devices && request.device == 0;
        return open_one(devices, one, listener, error);
    }
    const bool is_auto = dm_backend_is_auto(request.backend);
    if (!is_auto && !dm_backend_is_gpu(request.backend)) {
        DM_TRY(open_one(devices, one, listener, error));
        dm_tell(listener, "--device has no effect on %s, which runs on the CPU", request.backend);
        return DM_OK;
    }
    dm_error why;
    const dm_status status = open_gpus(devices, request.backend, list, listener, &why);
    if (status == DM_OK)
        return DM_OK;
    if (!is_auto || !list.is_all) /* a request for particular GPUs must not end on the CPU */
        return DM_FAIL(error, status, "%s", why.message);
    dm_tell(listener, "--device all found no GPU to use, so the CPU is used: %s", why.message);
    one.name = dm_fastest_cpu_backend();
    return open_one(devices, one, listener, error);
}

void dm_tell_of_failed_gpu(dm_listener listener, int number, const char *name, const dm_error *why)
{
    dm_tell(listener, "GPU %d (%s) has failed, and the others take over its work: %s", number, name,
            why->message);
}
