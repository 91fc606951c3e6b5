#include "core/api/context.h"
#include "core/backend/generator.h"
#include "core/backend/registry.h"

#include <stdlib.h>

dm_status dm_backend_choose(const dm_backend_request *request, const char **backend, int *device,
                            dm_error *error)
{
    if (!request || !backend || !device)
        return DM_NULL_ARGUMENT(error);
    dm_backend_request ours;
    DM_TRY(dm_take_struct(&ours, sizeof ours, request, DM_SIZE_THROUGH(dm_backend_request, user),
                          error));
    const dm_device_request fastest = {
        .index = ours.device, .any_gpu = !ours.has_device && !ours.device, .threads = ours.threads};
    dm_device chosen;
    const dm_listener listener = {.warn = ours.warn, .user = ours.user};
    DM_TRY(dm_device_choose(&chosen, fastest, listener, error));
    *backend = chosen.backend->name;
    *device = chosen.index;
    dm_device_close(&chosen);
    return DM_OK;
}

dm_status dm_context_create(const char *backend, int device, dm_context **context, dm_error *error)
{
    if (!context)
        return DM_NULL_ARGUMENT(error);
    *context = NULL;
    dm_device opened;
    DM_TRY(dm_device_open(&opened, backend, device, error));
    *context = malloc(sizeof **context);
    if (!*context) {
        dm_device_close(&opened);
        return DM_OUT_OF_MEMORY(error);
    }
    **context = (dm_context){.device = opened};
    return DM_OK;
}

dm_status dm_context_set_rng(dm_context *context, const char *rng, dm_error *error)
{
    if (!context)
        return DM_NULL_ARGUMENT(error);
    return dm_choose_generator(rng, &context->generator, error);
}

void dm_context_free(dm_context *context)
{
    if (context)
        dm_device_close(&context->device);
    free(context);
}

const char *dm_context_backend(const dm_context *context)
{
    return context ? context->device.backend->name : NULL;
}
