/* The public API's context, and a check that its calls share. */
#ifndef DM_CORE_API_CONTEXT_H
#define DM_CORE_API_CONTEXT_H

#include "core/backend/plain.h"
#include "core/code/code.h"
#include "diffmimo/context.h"

struct dm_context {
    dm_device device;
    dm_generator generator;
};

static inline dm_status dm_check_antennas(int rx, dm_error *error)
{
    if (rx < 1 || rx > DM_MAX_RX)
        return DM_REFUSE(error, "--rx: %d is not from 1 to %d", rx, DM_MAX_RX);
    return DM_OK;
}

#endif
