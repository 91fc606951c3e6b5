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

#endif
