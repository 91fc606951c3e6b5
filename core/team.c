#include "core/team.h"
#include "core/results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { TICKETS_IN_HAND = 3 };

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

dm_status dm_crew_open(dm_crew *crew, const dm_team *team, dm_engine *engine, dm_ledger *ledger,
                       uint64_t identity, dm_error *error)
{
    *crew = (dm_crew){team, engine, ledger, identity, team ? team->size : 1, NULL};
    crew->ranks = calloc((size_t)crew->size, sizeof *crew->ranks);
    return crew->ranks ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_crew_close(dm_crew *crew)
{
    free(crew->ranks);
}

/* Rank 0's tickets are short, since it looks up only between them. What the others hold is lost
 * when a point ends, so theirs are only as long as keeps rank 0's mail down. */
static double ticket_seconds(const dm_crew *crew, int rank)
{
    if (rank == 0)
        return crew->size > 1 ? 0.02 : 0.05;
    return fmin(fmax(1e-3 * crew->size, 0.05), 0.25);
}

/* Small beside what is done, so that little is wasted past a stop; beside what is left, so that
 * the ranks end together; and beside the clock. */
static uint64_t ticket_size(const dm_crew *crew, int rank)
{
    const dm_ledger *ledger = crew->ledger;
    const uint64_t ranks = (uint64_t)crew->size, quantum = dm_engine_quantum(crew->engine);
    const double seconds = ticket_seconds(crew, rank);
    uint64_t size = dm_max(ledger->issued / (16 * ranks), 8 * quantum);
    if (ranks > 1)
        size = dm_min(size,
                      (ledger->limits.max_blocks - ledger->issued) / (ranks * 4 * TICKETS_IN_HAND));
    size = dm_min(size, (uint64_t)(crew->ranks[rank].blocks_per_second * seconds));
    return dm_max(size / quantum, 1) * quantum;
}

static void book(dm_crew *crew, int rank, const dm_receipt *receipt)
{
    crew->ranks[rank].blocks_per_second =
        (double)receipt->ticket.blocks / fmax(receipt->seconds, 1e-6);
    dm_ledger_accept(crew->ledger, receipt);
}

static dm_status exchange(dm_crew *crew, dm_error *error)
{
    reply r;
    dm_ticket ticket;
    for (int rank; (rank = crew->team->poll(&r, sizeof r)) >= 0;) {
        crew->ranks[rank].tickets_out--;
        if (r.status != DM_OK)
            return DM_FAIL(error, r.status, "rank %d: %s", rank, r.error.message);
        if (r.identity != crew->identity)
            return DM_REFUSE(error,
                             "rank %d has another link, seed or shard than rank 0; do all "
                             "ranks see the same files and options?",
                             rank);
        book(crew, rank, &r.receipt);
    }
    for (int rank = 1; rank < crew->size; rank++)
        while (crew->ranks[rank].tickets_out < TICKETS_IN_HAND &&
               dm_ledger_issue(crew->ledger, ticket_size(crew, rank), &ticket)) {
            crew->team->send(rank, &ticket, sizeof ticket);
            crew->ranks[rank].tickets_out++;
        }
    return DM_OK;
}

dm_status dm_crew_turn(dm_crew *crew, dm_error *error)
{
    dm_ticket ticket;
    dm_receipt receipt;
    if (crew->team)
        DM_TRY(exchange(crew, error));
    if (!dm_ledger_issue(crew->ledger, ticket_size(crew, 0), &ticket)) {
        pause_briefly();
        return DM_OK;
    }
    DM_TRY(dm_engine_run(crew->engine, &ticket, &receipt, error));
    book(crew, 0, &receipt);
    return DM_OK;
}

void dm_team_dismiss(const dm_team *team)
{
    for (int rank = 1; rank < team->size; rank++)
        team->send(rank, &(dm_ticket){0}, sizeof(dm_ticket));
    reply r;
    for (int left = team->size - 1; left;)
        if (team->poll(&r, sizeof r) < 0)
            pause_briefly();
        else if (r.status == DM_OK && !r.receipt.ticket.blocks)
            left--;
}

void dm_team_serve(const dm_team *team, const dm_link *link, const dm_ber_options *options,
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
        while (team->poll(&ticket, sizeof ticket) < 0)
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
        team->send(0, &r, bytes);
    }
    dm_engine_close(&engine);
}
