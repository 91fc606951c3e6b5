#include "core/api/context.h"
#include "core/backend/registry.h"

#include <stdlib.h>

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
    (*context)->device = opened;
    return DM_OK;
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
