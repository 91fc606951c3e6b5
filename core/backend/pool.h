/* A pool is a set of threads that run the same task side by side. */
#ifndef DM_CORE_BACKEND_POOL_H
#define DM_CORE_BACKEND_POOL_H

#include "core/backend/device.h"

typedef struct dm_pool dm_pool;
typedef void dm_task(void *context, int thread);

/* Starts a pool for a device. `wanted` is the value of --threads, with 0 for the default. The pool
 * of a GPU always has one thread. */
dm_status dm_pool_open(const dm_device *device, int wanted, dm_pool **pool, dm_error *error);
/* Starts a pool that has a thread for each of several GPUs. */
dm_status dm_pool_open_for_gpus(size_t gpus, dm_pool **pool, dm_error *error);
void dm_pool_close(dm_pool *pool);
int dm_pool_threads(const dm_pool *pool);
/* Runs the task once for each thread, and waits for them all. */
void dm_pool_run(dm_pool *pool, dm_task *task, void *context);

#endif
