/* Threads that run the same task side by side. */
#ifndef DM_CORE_BACKEND_POOL_H
#define DM_CORE_BACKEND_POOL_H

#include "core/backend/device.h"

typedef struct dm_pool dm_pool;
typedef void dm_task(void *context, int thread);

/* `wanted` is --threads, with 0 for the default. A GPU is driven by one thread. */
dm_status dm_pool_open(const dm_device *device, int wanted, dm_pool **pool, dm_error *error);
void dm_pool_close(dm_pool *pool);
int dm_pool_threads(const dm_pool *pool);
/* Runs the task once for each thread, and waits for them all. */
void dm_pool_run(dm_pool *pool, dm_task *task, void *context);

#endif
