/* One BER run, spread over several processes, which are called ranks.
 *
 * The caller carries the messages, by MPI or by any other means. Every rank makes the same link,
 * and sets the same dm_ber_options, with `ranks` pointing to its own dm_ranks. Rank 0 calls
 * dm_ber_run and then dm_ranks_dismiss, and every other rank calls dm_ber_serve. The counts are
 * those that one process would get. All ranks must run the same release, on machines of one byte
 * order. */
#ifndef DIFFMIMO_RANKS_H
#define DIFFMIMO_RANKS_H

#include "diffmimo/ber.h"

/* Limits by which a caller can size its buffers. */
enum {
    DM_MOST_MESSAGES_IN_FLIGHT = 8, /* from rank 0 to any one rank, sent but not yet polled */
    DM_MOST_BYTES_FROM_RANK_0 = 128 /* in one message */
};

/* The ranks of a run, as one of them sees them. Messages pass only between rank 0 and the others.
 * They must arrive whole, and in the order in which their sender sent them. Both functions are
 * called on the thread that called the library. */
typedef struct dm_ranks {
    size_t size;
    int rank;  /* this process's number, from 0 to count - 1 */
    int count; /* the number of ranks */
    /* Sends the `bytes` at `message` to rank `to`. The memory is reused as soon as this returns. On
     * rank 0 it must not wait for the receiver, which may have stalled. */
    void (*send)(int to, const void *message, size_t bytes, void *user);
    /* Copies one message that has arrived, which is at most `capacity` bytes, to `message`, and
     * returns its sender's rank. It returns -1 at once if nothing has arrived. */
    int (*poll)(void *message, size_t capacity, void *user);
    void *user; /* is passed to `send` and `poll` */
} dm_ranks;

/* Simulates the frames that rank 0 asks for, and returns when rank 0 dismisses this rank. `link`
 * and `options` are this rank's own, and options->ranks must be set. A rank that could not make its
 * link passes NULL for `link`, and the reason as `trouble`, which is otherwise not read.
 *
 * Errors: DM_INVALID if options->ranks is incomplete, or is that of rank 0. A failure of the
 * simulation, and any `trouble`, go to rank 0 instead, whose dm_ber_run returns them. */
DM_API dm_status dm_ber_serve(const dm_link *link, const dm_ber_options *options,
                              const char *trouble, dm_error *error);

/* Ends dm_ber_serve on all other `ranks`. Rank 0 calls it once, however its run ended. It waits for
 * their answers until five seconds pass without one, and stores in *silent how many did not answer.
 *
 * Errors: DM_INVALID if `ranks` is incomplete, or is not that of rank 0. */
DM_API dm_status dm_ranks_dismiss(const dm_ranks *ranks, int *silent, dm_error *error);

#endif
