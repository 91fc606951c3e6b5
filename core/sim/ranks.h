/* The messages between the ranks of a run, and the part of the ranks that only simulate. Rank 0
 * sends tickets, and every other rank answers each ticket with one reply. A ticket of no blocks
 * dismisses a rank, and the reply to that ticket is the rank's last message. */
#ifndef DM_CORE_SIM_RANKS_H
#define DM_CORE_SIM_RANKS_H

#include "core/sim/crew.h"

/* A rank holds at most this many tickets, and may also have been sent its dismissal. */
enum { DM_TICKETS_IN_HAND = 3, DM_MESSAGES_IN_FLIGHT = DM_TICKETS_IN_HAND + 1 };

/* The GPU that has simulated a ticket. A CPU leaves the name empty. */
typedef struct {
    int device;
    char name[92];
} dm_rank_gpu;

typedef struct {
    dm_status status;
    uint64_t identity; /* a hash of the link, the seed and the shard, which every rank must share */
    uint64_t quantum;  /* the fewest blocks that keep the whole rank at work */
    dm_rank_gpu gpu;
    union {
        dm_receipt receipt; /* if the status is DM_OK */
        struct {
            dm_ticket ticket;
            dm_error error;
        } failure;
    };
} dm_reply;

/* Copies a caller's dm_ranks, and refuses one that is incomplete. */
dm_status dm_take_ranks(dm_ranks *ours, const dm_ranks *theirs, dm_error *error);
/* Refuses options that ask for several GPUs, since each of several processes drives one. */
dm_status dm_check_gpus_of_rank(const dm_ber_options *options, dm_error *error);

/* What a rank simulates with. */
typedef struct {
    const dm_crew *crew; /* which has one engine for each method */
    uint64_t identity;
    /* Once this is not DM_OK, every ticket is answered with this failure. */
    dm_status status;
    dm_error error;
} dm_server;

/* Simulates the tickets that rank 0 sends, until it is dismissed. */
void dm_serve_tickets(const dm_ranks *comm, dm_server server);

/* Sleeps for a moment, while a rank has nothing to do but wait for a message. */
void dm_pause_briefly(void);

#endif
