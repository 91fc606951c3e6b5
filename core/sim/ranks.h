/* A run spread over ranks. Rank 0 keeps the ledger and works too; the others only work off its
 * tickets. Each ticket is sized from its rank's own speed, and each rank has some in hand, so none
 * waits for another. A ticket that is overdue is handed out again. */
#ifndef DM_CORE_SIM_RANKS_H
#define DM_CORE_SIM_RANKS_H

#include "core/sim/engine.h"

/* Ordered messages between ranks, which a module provides over MPI. A failure ends the job. */
typedef struct {
    int rank, size;
    int local_rank, local_size; /* among the ranks of this machine */
    /* Every rank calls these two, and so learns each rank's `bytes`: of all, or of its machine. */
    void (*gather)(const void *mine, void *all, size_t bytes);
    void (*gather_local)(const void *mine, void *all, size_t bytes);
    /* Never waits for the receiver. */
    void (*send)(int to, const void *message, size_t bytes);
    /* The sender's rank, or -1 if nothing has come. */
    int (*poll)(void *message, size_t capacity);
    void (*finish)(void);
    /* Ends every rank with this exit status, for when `finish` would wait for one that is stalled.
     */
    void (*abandon)(int exit_status);
} dm_communicator;

/* No more messages than this are on their way from one rank to another, and rank 0's are tickets.
 */
enum { DM_TICKETS_IN_HAND = 3, DM_MESSAGES_IN_FLIGHT = DM_TICKETS_IN_HAND + 1 };

/* The one symbol of that module. It fails unless it was built from the same release. */
typedef bool dm_communicator_entry(const char *version, dm_communicator *comm);

typedef struct {
    int tickets_out;
    double blocks_per_second;
    double heard_at; /* when it last answered, or was given work after having none */
} dm_rank;

/* Rank 0's view of everybody. Without a communicator, that is itself alone. */
typedef struct {
    const dm_communicator *comm;
    dm_engine *engine;
    dm_ledger *ledger;
    uint64_t identity; /* of the link, the seed and the shard, which every rank must share */
    int size;
    dm_rank *ranks;
    uint64_t awaited_serial; /* the ticket that the ledger waits for, */
    double awaited_since;    /* and since when, or since it was last handed out */
} dm_scheduler;

dm_status dm_scheduler_open(dm_scheduler *scheduler, const dm_communicator *comm, dm_engine *engine,
                            dm_ledger *ledger, uint64_t identity, dm_error *error);
/* Collects what has come back, hands out more, and does one ticket here: a moment's work. */
dm_status dm_scheduler_turn(dm_scheduler *scheduler, dm_error *error);
void dm_scheduler_close(dm_scheduler *scheduler);

/* Rank 0 calls this once, however its run ended. Returns how many ranks did not answer. */
int dm_ranks_dismiss(const dm_communicator *comm);
/* The life of every other rank. If it could not set up, `link` is NULL and `trouble` says why. */
void dm_ranks_serve(const dm_communicator *comm, const dm_link *link, const dm_ber_options *options,
                    const char *trouble);

#endif
