/* Drives each of a crew's GPUs from a thread of its own. The threads are the ranks from 1 up of a
 * job within this process, so the scheduler hands them tickets as it does to other processes. */
#ifndef DM_CORE_SIM_GPU_THREADS_H
#define DM_CORE_SIM_GPU_THREADS_H

#include "core/sim/crew.h"

typedef struct dm_gpu_threads dm_gpu_threads;

/* Starts a thread for each of the crew's engines. Thread i is rank i + 1, and answers with
 * `identity`. Stop the threads even if this fails. */
dm_status dm_gpu_threads_start(dm_gpu_threads **threads, const dm_crew *crew, uint64_t identity,
                               dm_error *error);
/* Waits until each thread has done the ticket that it has begun, and frees `threads`, which may be
 * NULL. */
void dm_gpu_threads_stop(dm_gpu_threads *threads);
/* The job as rank 0 sees it, which is the thread that has started the others. */
const dm_ranks *dm_gpu_threads_ranks(const dm_gpu_threads *threads);

#endif
