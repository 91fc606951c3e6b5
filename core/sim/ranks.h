/* A run spread over ranks. Rank 0 keeps the ledger and also simulates, and the other ranks only
 * simulate its tickets. Each ticket is sized from its rank's own speed, and each rank has some
 * tickets in hand, so no rank waits for another. A ticket that is overdue is handed out again. */
#ifndef DM_CORE_SIM_RANKS_H
#define DM_CORE_SIM_RANKS_H

#include "core/sim/engine.h"

/* A rank holds at most this many tickets, and may also have been sent its dismissal. */
enum { DM_TICKETS_IN_HAND = 3, DM_MESSAGES_IN_FLIGHT = DM_TICKETS_IN_HAND + 1 };

/* Copies a caller's dm_ranks, and refuses one that is incomplete. */
dm_status dm_take_ranks(dm_ranks *ours, const dm_ranks *theirs, dm_error *error);

typedef struct {
    int tickets_out;
    double blocks_per_second;
    double heard_at; /* when the rank last answered, or was given work after having none */
} dm_rank;

/* Rank 0's view of all ranks. If `comm` is NULL, rank 0 is the only one. */
typedef struct {
    const dm_ranks *comm;
    dm_engine *engine;
    dm_ledger *ledger;
    uint64_t identity; /* a hash of the link, the seed and the shard, which every rank must share */
    int size;
    dm_rank *ranks;
    uint64_t awaited_serial; /* the ticket that the ledger is waiting for */
    double awaited_since;    /* when that wait began, or the ticket was last handed out again */
} dm_scheduler;

dm_status dm_scheduler_open(dm_scheduler *scheduler, const dm_ranks *comm, dm_engine *engine,
                            dm_ledger *ledger, uint64_t identity, dm_error *error);
/* Books the receipts that have come back, hands out more tickets, and simulates one ticket on this
 * rank. A turn takes some hundredths of a second. */
dm_status dm_scheduler_turn(dm_scheduler *scheduler, dm_error *error);
void dm_scheduler_close(dm_scheduler *scheduler);

#endif
