/* Rank 0's part of a run: it keeps the ledger, and hands out its tickets. The other ranks are other
 * processes, or else the threads that drive this process's GPUs. Rank 0 simulates too, unless those
 * threads do.
 *
 * Each ticket is sized from its rank's own speed, and each rank has some tickets in hand, so no
 * rank waits for another. A ticket that is overdue is handed out again, and so are those of a GPU
 * that has failed. */
#ifndef DM_CORE_SIM_SCHEDULER_H
#define DM_CORE_SIM_SCHEDULER_H

#include "core/sim/gpu_threads.h"
#include "core/sim/ranks.h"

typedef struct {
    int tickets_out;
    uint64_t quantum; /* the fewest blocks that keep the rank at work; 0 until it has said */
    double blocks_per_second;
    double heard_at; /* when the rank last answered, or was given work after having none */
    bool has_failed;
    dm_rank_gpu gpu;
    uint64_t blocks_on_gpu;
} dm_rank;

typedef struct {
    /* The caller sets the fields down to `listener`, and zeroes the rest. */
    const dm_ranks *comm; /* NULL for a run by one process */
    const dm_crew *crew;
    dm_ledger *ledger;
    uint64_t identity;    /* as every reply must have it */
    dm_listener listener; /* hears of a GPU that has failed */

    dm_gpu_threads *gpu_threads; /* NULL unless the crew has several GPUs; `comm` is then theirs */
    int size;
    dm_rank *ranks;
    dm_ticket *lost; /* the tickets that failed GPUs have given back */
    size_t lost_count;
    uint64_t awaited_serial; /* the ticket that the ledger is waiting for */
    double awaited_since;    /* when that wait began, or the ticket was last handed out again */
} dm_scheduler;

/* Close the scheduler even if this fails. */
dm_status dm_scheduler_open(dm_scheduler *scheduler, dm_error *error);
/* Books the receipts that have come back, hands out more tickets, and simulates one ticket if this
 * rank does. A turn takes at most some hundredths of a second. */
dm_status dm_scheduler_turn(dm_scheduler *scheduler, dm_error *error);
/* Ends the threads of the crew's GPUs, after which the scheduler takes no more turns. */
void dm_scheduler_stop(dm_scheduler *scheduler);
/* Adds the GPUs of the other processes to the `hardware` of a result file. */
void dm_scheduler_describe(const dm_scheduler *scheduler, dm_json hardware);
void dm_scheduler_close(dm_scheduler *scheduler);

#endif
