/* A run spread over ranks. Rank 0 keeps the ledger and works too; the others only work off its
 * tickets. Each ticket is sized from its rank's own speed, and each rank has some in hand, so none
 * waits for another. A ticket that is overdue is handed out again. */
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
    double heard_at; /* when it last answered, or was given work after having none */
} dm_rank;

/* Rank 0's view of everybody. Without a communicator, that is itself alone. */
typedef struct {
    const dm_ranks *comm;
    dm_engine *engine;
    dm_ledger *ledger;
    uint64_t identity; /* of the link, the seed and the shard, which every rank must share */
    int size;
    dm_rank *ranks;
    uint64_t awaited_serial; /* the ticket that the ledger waits for, */
    double awaited_since;    /* and since when, or since it was last handed out */
} dm_scheduler;

dm_status dm_scheduler_open(dm_scheduler *scheduler, const dm_ranks *comm, dm_engine *engine,
                            dm_ledger *ledger, uint64_t identity, dm_error *error);
/* Collects what has come back, hands out more, and does one ticket here: a moment's work. */
dm_status dm_scheduler_turn(dm_scheduler *scheduler, dm_error *error);
void dm_scheduler_close(dm_scheduler *scheduler);

#endif
