/* GNU OpenMP keeps a team for each thread that has started one. After a fork that team is gone,
 * and the child would wait for it for ever. So the team belongs to a thread that lives only as long
 * as the pool, and never to the caller's. */
#include "core/backend/pool.h"
#include "core/backend/cpus.h"

#include <omp.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

struct dm_pool {
    int threads;
    pthread_t leader; /* the thread that owns the team; it exists only if `threads` is above 1 */
    sem_t started, finished;
    dm_task *task; /* a NULL task ends the leader */
    void *context;
};

static void wait_for(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0) /* it fails only when a signal interrupts it */
        continue;
}

static void *lead(void *argument)
{
    dm_pool *pool = argument;
    omp_set_dynamic(false);
    for (wait_for(&pool->started); pool->task; wait_for(&pool->started)) {
#pragma omp parallel for num_threads(pool->threads) schedule(static, 1) proc_bind(spread)
        for (int thread = 0; thread < pool->threads; thread++)
            pool->task(pool->context, thread);
        sem_post(&pool->finished);
    }
    return NULL;
}

static dm_status start_pool(int threads, dm_pool **pool, dm_error *error)
{
    dm_pool *made = calloc(1, sizeof *made);
    if (!made)
        return DM_OUT_OF_MEMORY(error);
    made->threads = threads;
    sem_init(&made->started, 0, 0);
    sem_init(&made->finished, 0, 0);
    if (made->threads > 1 && pthread_create(&made->leader, NULL, lead, made) != 0) {
        free(made);
        return DM_FAIL(error, DM_NO_MEMORY, "cannot start a thread; try --threads 1");
    }
    *pool = made;
    return DM_OK;
}

dm_status dm_pool_open(const dm_device *device, int wanted, dm_pool **pool, dm_error *error)
{
    if (wanted < 0 || wanted > DM_MAX_THREADS)
        return DM_REFUSE(error, "--threads: %d is not from 1 to %d", wanted, DM_MAX_THREADS);
    if (!dm_device_is_host(device))
        return start_pool(1, pool, error);
    const int threads = wanted ? wanted : dm_default_threads();
    return start_pool(threads < omp_get_thread_limit() ? threads : omp_get_thread_limit(), pool,
                      error);
}

dm_status dm_pool_open_for_gpus(size_t gpus, dm_pool **pool, dm_error *error)
{
    return start_pool((int)gpus, pool, error);
}

void dm_pool_close(dm_pool *pool)
{
    if (pool && pool->threads > 1) {
        pool->task = NULL;
        sem_post(&pool->started);
        pthread_join(pool->leader, NULL);
    }
    free(pool);
}

int dm_pool_threads(const dm_pool *pool)
{
    return pool->threads;
}

void dm_pool_run(dm_pool *pool, dm_task *task, void *context)
{
    if (pool->threads == 1) {
        task(context, 0);
        return;
    }
    pool->task = task;
    pool->context = context;
    sem_post(&pool->started);
    wait_for(&pool->finished);
}
