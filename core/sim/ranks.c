#include "core/sim/ranks.h"
#include "core/sim/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double DISMISSAL_SECONDS = 5;

/* To rank 0. A ticket of no blocks dismisses a rank, and its receipt is that rank's last word. */
typedef struct {
    dm_status status;
    uint64_t identity;
    union {
        dm_receipt receipt;
        dm_error error;
    };
} reply;

static void pause_briefly(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
}

dm_status dm_scheduler_open(dm_scheduler *scheduler, const dm_communicator *comm, dm_engine *engine,
                            dm_ledger *ledger, uint64_t identity, dm_error *error)
{
    *scheduler = (dm_scheduler){.comm = comm,
                                .engine = engine,
                                .ledger = ledger,
                                .identity = identity,
                                .size = comm ? comm->size : 1};
    scheduler->ranks = calloc((size_t)scheduler->size, sizeof *scheduler->ranks);
    return scheduler->ranks ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_scheduler_close(dm_scheduler *scheduler)
{
    free(scheduler->ranks);
}

/* Rank 0's tickets are short, since it looks up only between them. What the others hold is lost
 * when a point ends, so theirs are only as long as keeps rank 0's mail down. */
static double ticket_seconds(const dm_scheduler *scheduler, int rank)
{
    if (rank == 0)
        return scheduler->size > 1 ? 0.02 : 0.05;
    return fmin(fmax(1e-3 * scheduler->size, 0.05), 0.25);
}

/* Small beside what is done, so that little is wasted past a stop; beside what is left, so that
 * the ranks end together; and beside the clock. */
static uint64_t ticket_size(const dm_scheduler *scheduler, int rank)
{
    const dm_ledger *ledger = scheduler->ledger;
    const uint64_t ranks = (uint64_t)scheduler->size,
                   quantum = dm_engine_quantum(scheduler->engine, ledger->counts->method);
    const double seconds = ticket_seconds(scheduler, rank);
    uint64_t size = dm_max(ledger->issued / (16 * ranks), 8 * quantum);
    if (ranks > 1)
        size = dm_min(size, (ledger->limits.max_blocks - ledger->issued) /
                                (ranks * 4 * DM_TICKETS_IN_HAND));
    size = dm_min(size, (uint64_t)(scheduler->ranks[rank].blocks_per_second * seconds));
    return dm_max(size / quantum, 1) * quantum;
}

static void book(dm_scheduler *scheduler, int rank, const dm_receipt *receipt)
{
    scheduler->ranks[rank].blocks_per_second =
        (double)receipt->ticket.blocks / fmax(receipt->seconds, 1e-6);
    scheduler->ranks[rank].heard_at = dm_now();
    dm_ledger_accept(scheduler->ledger, receipt);
}

static void hand_to(dm_scheduler *scheduler, int rank, const dm_ticket *ticket)
{
    if (scheduler->ranks[rank].tickets_out++ == 0)
        scheduler->ranks[rank].heard_at = dm_now();
    scheduler->comm->send(rank, ticket, sizeof *ticket);
}

/* Twice what a rank needs for all that it holds. */
static double patience_seconds(const dm_scheduler *scheduler)
{
    return 2 * DM_TICKETS_IN_HAND * ticket_seconds(scheduler, 1);
}

/* The fastest rank that is answering and can take another ticket. Rank 0 always can. */
static int find_stand_in(const dm_scheduler *scheduler)
{
    const double silent_since = dm_now() - patience_seconds(scheduler);
    int fastest = 0;
    for (int rank = 1; rank < scheduler->size; rank++) {
        const dm_rank *r = &scheduler->ranks[rank];
        const bool answering = !r->tickets_out || r->heard_at > silent_since;
        if (answering && r->tickets_out < DM_TICKETS_IN_HAND &&
            r->blocks_per_second > scheduler->ranks[fastest].blocks_per_second)
            fastest = rank;
    }
    return fastest;
}

/* The rank that should do the awaited ticket again, or -1 while its holder may still bring it. */
static int reassign_overdue(dm_scheduler *scheduler, dm_ticket *ticket)
{
    if (!dm_ledger_awaited(scheduler->ledger, ticket))
        return -1;
    if (ticket->serial != scheduler->awaited_serial) {
        scheduler->awaited_serial = ticket->serial;
        scheduler->awaited_since = dm_now();
    }
    const int rank = find_stand_in(scheduler);
    const double speed = scheduler->ranks[rank].blocks_per_second;
    const double its_time = speed > 0 ? (double)ticket->blocks / speed : 0;
    if (dm_now() - scheduler->awaited_since < patience_seconds(scheduler) + 2 * its_time)
        return -1;
    scheduler->awaited_since = dm_now();
    return rank;
}

static dm_status collect(dm_scheduler *scheduler, dm_error *error)
{
    reply r;
    for (int rank; (rank = scheduler->comm->poll(&r, sizeof r)) >= 0;) {
        scheduler->ranks[rank].tickets_out--;
        if (r.status != DM_OK)
            return DM_FAIL(error, r.status, "rank %d: %s", rank, r.error.message);
        if (r.identity != scheduler->identity)
            return DM_REFUSE(error,
                             "rank %d has another link, seed or shard than rank 0; do all "
                             "ranks see the same files and options?",
                             rank);
        book(scheduler, rank, &r.receipt);
    }
    return DM_OK;
}

static void hand_out(dm_scheduler *scheduler)
{
    dm_ticket ticket;
    for (int rank = 1; rank < scheduler->size; rank++)
        while (scheduler->ranks[rank].tickets_out < DM_TICKETS_IN_HAND &&
               dm_ledger_issue(scheduler->ledger, ticket_size(scheduler, rank), &ticket))
            hand_to(scheduler, rank, &ticket);
}

dm_status dm_scheduler_turn(dm_scheduler *scheduler, dm_error *error)
{
    dm_ticket ticket;
    dm_receipt receipt;
    int stand_in = -1;
    if (scheduler->comm) {
        DM_TRY(collect(scheduler, error));
        stand_in = reassign_overdue(scheduler, &ticket);
        if (stand_in > 0)
            hand_to(scheduler, stand_in, &ticket);
        hand_out(scheduler);
    }
    if (stand_in != 0 && !dm_ledger_issue(scheduler->ledger, ticket_size(scheduler, 0), &ticket)) {
        pause_briefly();
        return DM_OK;
    }
    DM_TRY(dm_engine_run(scheduler->engine, &ticket, &receipt, error));
    book(scheduler, 0, &receipt);
    return DM_OK;
}

int dm_ranks_dismiss(const dm_communicator *comm)
{
    for (int rank = 1; rank < comm->size; rank++)
        comm->send(rank, &(dm_ticket){0}, sizeof(dm_ticket));
    int left = comm->size - 1;
    for (double heard_at = dm_now(); left && dm_now() - heard_at < DISMISSAL_SECONDS;) {
        reply r;
        if (comm->poll(&r, sizeof r) < 0) {
            pause_briefly();
            continue;
        }
        heard_at = dm_now();
        left -= r.status == DM_OK && !r.receipt.ticket.blocks;
    }
    return left;
}

void dm_ranks_serve(const dm_communicator *comm, const dm_link *link, const dm_ber_options *options,
                    const char *trouble)
{
    dm_engine engine = {0};
    dm_error error = {""};
    uint64_t identity = 0;
    dm_status status =
        link ? dm_run_identity(link, options, &identity, &error) : DM_REFUSE(&error, "%s", trouble);
    if (status == DM_OK)
        status = dm_engine_open(&engine, link, options, &error);
    for (dm_ticket ticket = {.blocks = 1}; ticket.blocks;) {
        reply r = {.identity = identity};
        while (comm->poll(&ticket, sizeof ticket) < 0)
            pause_briefly();
        if (ticket.blocks && status == DM_OK)
            status = dm_engine_run(&engine, &ticket, &r.receipt, &error);
        size_t bytes =
            offsetof(reply, receipt.tallies) + dm_ticket_units(&ticket) * sizeof(dm_tally);
        if (ticket.blocks && status != DM_OK) {
            r.status = status;
            r.error = error;
            bytes = sizeof r;
        }
        comm->send(0, &r, bytes);
    }
    dm_engine_close(&engine);
}
