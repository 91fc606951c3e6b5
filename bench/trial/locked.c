/* A fault for `make gate-trial`: a spin lock that costs a fifth of the parallelism, whatever the
 * number of threads. Each tile of a link begins under the lock. With N threads, the lock is held
 * for 1 / (0.8 N) of the tile's time, so on average only 0.8 N of the threads are at work. A tile's
 * code cannot be cut at that point, so the lock is booked ahead, by the clock. */
#include "core/base/util.h"
#include "core/link/chain/chain.h"

#include <math.h>
#include <omp.h>

static const double SHARE_OF_THREADS_AT_WORK = 0.8;

static void wait_for_lock(double held_seconds)
{
    static double free_from;
    double granted;
#pragma omp critical
    {
        granted = fmax(dm_now(), free_from);
        free_from = granted + held_seconds;
    }
    while (dm_now() < granted)
        continue;
}

void __real_dm_chain_run(dm_chain *chain, const dm_frames *frames);
void __wrap_dm_chain_run(dm_chain *chain, const dm_frames *frames);

void __wrap_dm_chain_run(dm_chain *chain, const dm_frames *frames)
{
    /* The pace of this thread's last two tiles. The quicker counts, so that an interruption books
     * no extra time. */
    static _Thread_local double seconds_per_block[2];
    const double blocks = (double)frames->blocks;
    const int threads = omp_get_num_threads();
    if (threads == 1) {
        __real_dm_chain_run(chain, frames);
        return;
    }
    const double tile_seconds = blocks * fmin(seconds_per_block[0], seconds_per_block[1]);
    wait_for_lock(tile_seconds / (SHARE_OF_THREADS_AT_WORK * threads));
    const double start = dm_now();
    __real_dm_chain_run(chain, frames);
    seconds_per_block[1] = seconds_per_block[0];
    seconds_per_block[0] = (dm_now() - start) / blocks;
}
