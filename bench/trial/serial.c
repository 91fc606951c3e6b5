/* A fault for `make gate-trial`: the pool runs its threads' tasks one after the other, as it would
 * without its `omp parallel`. */
#include "core/backend/pool.h"

void __wrap_dm_pool_run(dm_pool *pool, dm_task *task, void *context);

void __wrap_dm_pool_run(dm_pool *pool, dm_task *task, void *context)
{
    for (int thread = 0; thread < dm_pool_threads(pool); thread++)
        task(context, thread);
}
