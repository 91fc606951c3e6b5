/* Back ends, and the context in which the kernels of kernels.h run. */
#ifndef DIFFMIMO_CONTEXT_H
#define DIFFMIMO_CONTEXT_H

#include "diffmimo/base.h"

typedef struct dm_context dm_context;

/* The back ends from the slowest up, whether or not they can run here; NULL past the last. */
DM_API const char *dm_backend_name(size_t index);

/* `backend` is one of those names, or "auto" or NULL for the fastest that can run. `device` picks
 * the GPU. DM_UNAVAILABLE comes with the reason. */
DM_API dm_status dm_context_create(const char *backend, int device, dm_context **context,
                                   dm_error *error);
DM_API void dm_context_free(dm_context *context);
DM_API const char *dm_context_backend(const dm_context *context);

#endif
