#include "core/sim/ranks.h"
#include "core/sim/sampling/planning.h"
#include "core/sim/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const double DISMISSAL_SECONDS = 5;

/* A message to rank 0. A ticket of no blocks dismisses a rank, and the receipt of that ticket is
 * the rank's last message. */
typedef struct {
    dm_status status;
    uint64_t identity;
    union {
        dm_receipt receipt;
        dm_error error;
    };
} reply;

enum { RECEIPT_HEAD_BYTES = offsetof(reply, receipt.tallies) };

_Static_assert(sizeof(dm_ticket) <= DM_MOST_BYTES_FROM_RANK_0 &&
                   (int)DM_MESSAGES_IN_FLIGHT <= DM_MOST_MESSAGES_IN_FLIGHT,
               "callers size their buffers by the limits in diffmimo/ranks.h");

dm_status dm_take_ranks(dm_ranks *ours, const dm_ranks *theirs, dm_error *error)
{
    DM_TRY(dm_take_struct(ours, sizeof *ours, theirs, DM_SIZE_THROUGH(dm_ranks, user), error));
    if (!ours->send || !ours->poll || ours->rank < 0 || ours->rank >= ours->count)
        return DM_REFUSE(error, "a dm_ranks needs send, poll, and a rank from 0 to count - 1");
    return DM_OK;
}

static void pause_briefly(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
}

dm_status dm_scheduler_open(dm_scheduler *scheduler, const dm_ranks *comm, dm_engine *engine,
                            dm_ledger *ledger, uint64_t identity, dm_error *error)
{
    *scheduler = (dm_scheduler){.comm = comm,
                                .engine = engine,
                                .ledger = ledger,
                                .identity = identity,
                                .size = comm ? comm->count : 1};
    scheduler->ranks = calloc((size_t)scheduler->size, sizeof *scheduler->ranks);
    return scheduler->ranks ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_scheduler_close(dm_scheduler *scheduler)
{
    free(scheduler->ranks);
}

/* The time that a rank's ticket should take. Rank 0's tickets are short, since it reads its
 * messages only between tickets. The work that other ranks hold is lost when a point ends, so their
 * tickets are only long enough to keep the number of messages down. */
static double ticket_seconds(const dm_scheduler *scheduler, int rank)
{
    if (rank == 0)
        return scheduler->size > 1 ? 0.02 : 0.05;
    return fmin(fmax(1e-3 * scheduler->size, 0.05), 0.25);
}

/* The blocks of a rank's next ticket. A ticket is small beside the work that is done, so that
 * little is wasted past a stop. It is small beside the work that is left, so that the ranks end
 * together. And it takes no longer than ticket_seconds. */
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
    scheduler->comm->send(rank, ticket, sizeof *ticket, scheduler->comm->user);
}

/* How long rank 0 waits for a rank: twice the time that the rank needs for all its tickets. */
static double patience_seconds(const dm_scheduler *scheduler)
{
    return 2 * DM_TICKETS_IN_HAND * ticket_seconds(scheduler, 1);
}

/* Returns the fastest rank that is answering and can take another ticket. Rank 0 always can. */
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
    while (true) {
        const int rank = scheduler->comm->poll(&r, sizeof r, scheduler->comm->user);
        if (rank < 0)
            return DM_OK;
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

/* Returns how many ranks did not answer. */
static int dismiss(const dm_ranks *comm)
{
    for (int rank = 1; rank < comm->count; rank++)
        comm->send(rank, &(dm_ticket){0}, sizeof(dm_ticket), comm->user);
    int left = comm->count - 1;
    for (double heard_at = dm_now(); left && dm_now() - heard_at < DISMISSAL_SECONDS;) {
        reply r;
        if (comm->poll(&r, sizeof r, comm->user) < 0) {
            pause_briefly();
            continue;
        }
        heard_at = dm_now();
        left -= r.status == DM_OK && !r.receipt.ticket.blocks;
    }
    return left;
}

dm_status dm_ranks_dismiss(const dm_ranks *ranks, int *silent, dm_error *error)
{
    if (!ranks || !silent)
        return DM_NULL_ARGUMENT(error);
    dm_ranks comm;
    DM_TRY(dm_take_ranks(&comm, ranks, error));
    if (comm.rank != 0)
        return DM_REFUSE(error, "only rank 0 dismisses the ranks, not rank %d", comm.rank);
    *silent = dismiss(&comm);
    return DM_OK;
}

/* The tickets that have come to a rank and are not yet done, the oldest first. */
typedef struct {
    const dm_ranks *comm;
    size_t count;
    dm_ticket tickets[DM_MESSAGES_IN_FLIGHT];
} inbox;

static void fetch_tickets(inbox *in)
{
    while (in->count < DM_COUNT(in->tickets) &&
           in->comm->poll(&in->tickets[in->count], sizeof(dm_ticket), in->comm->user) >= 0)
        in->count++;
}

static dm_ticket next_ticket(inbox *in)
{
    for (fetch_tickets(in); !in->count; fetch_tickets(in))
        pause_briefly();
    const dm_ticket oldest = in->tickets[0];
    memmove(in->tickets, in->tickets + 1, --in->count * sizeof(dm_ticket));
    return oldest;
}

static bool is_dismissed(const inbox *in)
{
    return in->count && !in->tickets[in->count - 1].blocks;
}

static bool is_still_wanted(void *context, dm_advance unused)
{
    fetch_tickets(context);
    return !is_dismissed(context);
}

/* A rank makes its own copy of the plan, and gives that up if it is dismissed meanwhile. */
static dm_status plan_for(const dm_ticket *ticket, dm_engine *engine, inbox *in, dm_error *error)
{
    if (!dm_is_sampled(ticket->method))
        return DM_OK;
    dm_plan *plan;
    const dm_watch watch = {.goes_on = is_still_wanted, .context = in};
    DM_TRY(dm_engine_plan(engine, ticket->snr_db, watch, &plan, error));
    if (!ticket->is_unplanned)
        dm_plan_make(plan);
    return DM_OK;
}

static void serve(const dm_ranks *comm, const dm_link *link, const dm_ber_options *options,
                  const char *trouble)
{
    dm_engine engine = {0};
    dm_error error = {""};
    inbox in = {.comm = comm};
    uint64_t identity = 0;
    dm_status status =
        link ? dm_run_identity(link, options, &identity, &error) : DM_REFUSE(&error, "%s", trouble);
    if (status == DM_OK)
        status = dm_engine_open(&engine, link, options, &error);
    for (dm_ticket ticket = next_ticket(&in); ticket.blocks; ticket = next_ticket(&in)) {
        if (status == DM_OK)
            status = plan_for(&ticket, &engine, &in, &error);
        if (is_dismissed(&in))
            break;
        reply r = {.identity = identity};
        if (status == DM_OK)
            status = dm_engine_run(&engine, &ticket, &r.receipt, &error);
        size_t bytes = RECEIPT_HEAD_BYTES + dm_ticket_units(&ticket) * sizeof(dm_tally);
        if (status != DM_OK) {
            r.status = status;
            r.error = error;
            bytes = sizeof r;
        }
        comm->send(0, &r, bytes, comm->user);
    }
    comm->send(0, &(reply){.identity = identity}, RECEIPT_HEAD_BYTES, comm->user);
    dm_engine_close(&engine);
}

dm_status dm_ber_serve(const dm_link *link, const dm_ber_options *options, const char *trouble,
                       dm_error *error)
{
    if (!options || (!link && !trouble))
        return DM_NULL_ARGUMENT(error);
    dm_ber_options ours;
    dm_ranks comm;
    DM_TRY(dm_take_ber_options(&ours, options, error));
    if (!ours.ranks)
        return DM_NULL_ARGUMENT(error);
    DM_TRY(dm_take_ranks(&comm, ours.ranks, error));
    if (comm.rank == 0)
        return DM_REFUSE(error, "rank 0 leads a run with dm_ber_run, and does not serve one");
    serve(&comm, link, &ours, trouble);
    return DM_OK;
}
