#include "core/sim/scheduler.h"
#include "core/backend/devices.h"

#include <math.h>
#include <stdlib.h>

dm_status dm_scheduler_open(dm_scheduler *scheduler, dm_error *error)
{
    if (scheduler->crew->count > 1) {
        DM_TRY(dm_gpu_threads_start(&scheduler->gpu_threads, scheduler->crew, scheduler->identity,
                                    error));
        scheduler->comm = dm_gpu_threads_ranks(scheduler->gpu_threads);
    }
    scheduler->size = scheduler->comm ? scheduler->comm->count : 1;
    const size_t size = (size_t)scheduler->size;
    scheduler->ranks = calloc(size, sizeof *scheduler->ranks);
    scheduler->lost = calloc(size * DM_TICKETS_IN_HAND, sizeof *scheduler->lost);
    return scheduler->ranks && scheduler->lost ? DM_OK : DM_OUT_OF_MEMORY(error);
}

static const dm_engine *engine_of_thread(const dm_scheduler *scheduler, int rank)
{
    return &scheduler->crew->engines[rank - 1];
}

static void tell_of_failure(const dm_scheduler *scheduler, int rank, const dm_error *why)
{
    const dm_engine *engine = engine_of_thread(scheduler, rank);
    dm_tell_of_failed_gpu(scheduler->listener, dm_engine_device(engine)->index, engine->gpu.name,
                          why);
}

void dm_scheduler_stop(dm_scheduler *scheduler)
{
    if (!scheduler->gpu_threads)
        return;
    dm_gpu_threads_stop(scheduler->gpu_threads);
    scheduler->gpu_threads = NULL;
    scheduler->comm = NULL;
    /* A GPU may have failed on a ticket that the run has ended without. */
    for (int rank = 1; scheduler->ranks && rank < scheduler->size; rank++) {
        dm_error why;
        if (!scheduler->ranks[rank].has_failed &&
            dm_engine_failure(engine_of_thread(scheduler, rank), &why) != DM_OK)
            tell_of_failure(scheduler, rank, &why);
    }
    scheduler->size = 1; /* the threads are no longer ranks, and the crew describes their GPUs */
}

void dm_scheduler_close(dm_scheduler *scheduler)
{
    dm_scheduler_stop(scheduler);
    free(scheduler->ranks);
    free(scheduler->lost);
}

void dm_scheduler_describe(const dm_scheduler *scheduler, dm_json hardware)
{
    dm_json list = {.node = dm_json_member(hardware.node, "gpus", json_type_array),
                    .failed = hardware.failed};
    for (int rank = 1; rank < scheduler->size; rank++) {
        const dm_rank *r = &scheduler->ranks[rank];
        if (!r->blocks_on_gpu)
            continue;
        if (!list.node)
            list = dm_json_array(hardware, "gpus");
        const dm_json entry = dm_json_object(list, NULL);
        dm_json_count(entry, "rank", (uint64_t)rank);
        dm_json_count(entry, "device", (uint64_t)r->gpu.device);
        dm_json_text(entry, "name", r->gpu.name);
        dm_json_count(entry, "frames", r->blocks_on_gpu * DM_LANES);
    }
}

/* The engine on which rank 0 simulates the present point, or NULL if it leaves that to GPUs. */
static dm_engine *own_engine(const dm_scheduler *scheduler)
{
    return dm_crew_engine(scheduler->crew, scheduler->ledger->counts->method);
}

/* Whether the ranks from 1 up take part in the present point. */
static bool is_shared(const dm_scheduler *scheduler)
{
    return scheduler->gpu_threads ? !own_engine(scheduler) : scheduler->size > 1;
}

/* The time that a rank's ticket should take. Rank 0's tickets are short, since it reads its
 * messages only between tickets. The work that other ranks hold is lost when a point ends, so their
 * tickets are only long enough to keep the number of messages down. */
static double ticket_seconds(const dm_scheduler *scheduler, int rank)
{
    if (rank == 0)
        return is_shared(scheduler) ? 0.02 : 0.05;
    return fmin(fmax(1e-3 * scheduler->size, 0.05), 0.25);
}

/* The blocks of a rank's next ticket. A ticket is small beside the work that is done, so that
 * little is wasted past a stop. It is small beside the work that is left, so that the ranks end
 * together. And it takes no longer than ticket_seconds. */
static uint64_t ticket_size(const dm_scheduler *scheduler, int rank)
{
    const dm_ledger *ledger = scheduler->ledger;
    const uint64_t ranks = is_shared(scheduler) ? (uint64_t)scheduler->size : 1;
    const uint64_t quantum = rank == 0
                                 ? dm_engine_quantum(own_engine(scheduler), ledger->counts->method)
                                 : dm_max(scheduler->ranks[rank].quantum, 1);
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

static bool can_take_ticket(const dm_rank *rank)
{
    return !rank->has_failed && rank->tickets_out < DM_TICKETS_IN_HAND;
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

/* Returns the fastest rank that is answering and can take another ticket, or -1. Rank 0 always can,
 * if it simulates. */
static int find_stand_in(const dm_scheduler *scheduler)
{
    const double silent_since = dm_now() - patience_seconds(scheduler);
    int fastest = own_engine(scheduler) ? 0 : -1;
    for (int rank = 1; rank < scheduler->size; rank++) {
        const dm_rank *r = &scheduler->ranks[rank];
        const bool answering = !r->tickets_out || r->heard_at > silent_since;
        const double to_beat = fastest < 0 ? 0 : scheduler->ranks[fastest].blocks_per_second;
        if (answering && can_take_ticket(r) && r->blocks_per_second > to_beat)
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
    if (rank < 0)
        return -1;
    const double speed = scheduler->ranks[rank].blocks_per_second;
    const double its_time = speed > 0 ? (double)ticket->blocks / speed : 0;
    if (dm_now() - scheduler->awaited_since < patience_seconds(scheduler) + 2 * its_time)
        return -1;
    scheduler->awaited_since = dm_now();
    return rank;
}

/* Takes back a ticket from a GPU's thread that has failed. The run fails with its last GPU. */
static dm_status take_back(dm_scheduler *scheduler, int rank, const dm_reply *reply,
                           dm_error *error)
{
    scheduler->lost[scheduler->lost_count++] = reply->failure.ticket;
    if (scheduler->ranks[rank].has_failed)
        return DM_OK;
    scheduler->ranks[rank].has_failed = true;
    for (int other = 1; other < scheduler->size; other++)
        if (!scheduler->ranks[other].has_failed) {
            tell_of_failure(scheduler, rank, &reply->failure.error);
            return DM_OK;
        }
    return DM_FAIL(error, reply->status, "GPU %d, the last that was left, has failed too: %s",
                   dm_engine_device(engine_of_thread(scheduler, rank))->index,
                   reply->failure.error.message);
}

static dm_status take_reply(dm_scheduler *scheduler, int rank, const dm_reply *reply,
                            dm_error *error)
{
    dm_rank *sender = &scheduler->ranks[rank];
    sender->tickets_out--;
    if (reply->status != DM_OK && scheduler->gpu_threads)
        return take_back(scheduler, rank, reply, error);
    if (reply->status != DM_OK)
        return DM_FAIL(error, reply->status, "rank %d: %s", rank, reply->failure.error.message);
    if (reply->identity != scheduler->identity)
        return DM_REFUSE(error,
                         "rank %d has another link, seed or shard than rank 0; do all "
                         "ranks see the same files and options?",
                         rank);
    sender->quantum = reply->quantum;
    if (*reply->gpu.name) {
        sender->gpu = reply->gpu;
        sender->blocks_on_gpu += reply->receipt.ticket.blocks;
    }
    book(scheduler, rank, &reply->receipt);
    return DM_OK;
}

static dm_status collect(dm_scheduler *scheduler, dm_error *error)
{
    const dm_ranks *comm = scheduler->comm;
    dm_reply reply;
    for (int rank; (rank = comm->poll(&reply, sizeof reply, comm->user)) >= 0;)
        DM_TRY(take_reply(scheduler, rank, &reply, error));
    return DM_OK;
}

/* Gives a lost ticket that is still wanted, or else a new one. Returns false if there is neither.
 */
static bool next_ticket(dm_scheduler *scheduler, int rank, dm_ticket *ticket)
{
    while (scheduler->lost_count) {
        *ticket = scheduler->lost[--scheduler->lost_count];
        if (dm_ledger_wants(scheduler->ledger, ticket))
            return true;
    }
    return dm_ledger_issue(scheduler->ledger, ticket_size(scheduler, rank), ticket);
}

/* Fills the ranks' hands in rounds, so that a short run is spread over them all. */
static void hand_out(dm_scheduler *scheduler)
{
    dm_ticket ticket;
    for (int held = 0; held < DM_TICKETS_IN_HAND; held++)
        for (int rank = 1; rank < scheduler->size; rank++) {
            const dm_rank *r = &scheduler->ranks[rank];
            if (r->tickets_out == held && !r->has_failed && next_ticket(scheduler, rank, &ticket))
                hand_to(scheduler, rank, &ticket);
        }
}

dm_status dm_scheduler_turn(dm_scheduler *scheduler, dm_error *error)
{
    dm_ticket ticket;
    dm_receipt receipt;
    int stand_in = -1;
    if (is_shared(scheduler)) {
        DM_TRY(collect(scheduler, error));
        stand_in = reassign_overdue(scheduler, &ticket);
        if (stand_in > 0)
            hand_to(scheduler, stand_in, &ticket);
        hand_out(scheduler);
    }
    dm_engine *engine = own_engine(scheduler);
    if (!engine || (stand_in != 0 && !next_ticket(scheduler, 0, &ticket))) {
        dm_pause_briefly();
        return DM_OK;
    }
    DM_TRY(dm_engine_run(engine, &ticket, &receipt, error));
    book(scheduler, 0, &receipt);
    return DM_OK;
}
