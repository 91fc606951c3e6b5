#include "core/sim/ranks.h"
#include "core/backend/gpu_list.h"
#include "core/sim/sampling/planning.h"
#include "core/sim/sweep.h"

#include <string.h>
#include <time.h>

static const double DISMISSAL_SECONDS = 5;

enum { RECEIPT_HEAD_BYTES = offsetof(dm_reply, receipt.tallies) };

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

dm_status dm_check_gpus_of_rank(const dm_ber_options *options, dm_error *error)
{
    if (!options->devices)
        return DM_OK;
    dm_gpu_list list;
    DM_TRY(dm_gpu_list_parse(options->devices, &list, error));
    if (!dm_gpu_list_is_one(&list))
        return DM_REFUSE(error, "each of several ranks drives one GPU, and not '%.60s'",
                         options->devices);
    return DM_OK;
}

void dm_pause_briefly(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL);
}

/* Returns how many ranks did not answer. */
static int dismiss(const dm_ranks *comm)
{
    for (int rank = 1; rank < comm->count; rank++)
        comm->send(rank, &(dm_ticket){0}, sizeof(dm_ticket), comm->user);
    int left = comm->count - 1;
    for (double heard_at = dm_now(); left && dm_now() - heard_at < DISMISSAL_SECONDS;) {
        dm_reply r;
        if (comm->poll(&r, sizeof r, comm->user) < 0) {
            dm_pause_briefly();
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
        dm_pause_briefly();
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

void dm_serve_tickets(const dm_ranks *comm, dm_server server)
{
    inbox in = {.comm = comm};
    for (dm_ticket ticket = next_ticket(&in); ticket.blocks; ticket = next_ticket(&in)) {
        dm_engine *engine = dm_crew_engine(server.crew, ticket.method);
        if (server.status == DM_OK)
            server.status = plan_for(&ticket, engine, &in, &server.error);
        if (is_dismissed(&in))
            break;
        dm_reply reply = {.identity = server.identity};
        if (server.status == DM_OK)
            server.status = dm_engine_run(engine, &ticket, &reply.receipt, &server.error);
        size_t bytes = sizeof reply;
        reply.status = server.status;
        if (server.status == DM_OK) {
            reply.quantum = dm_engine_quantum(engine, ticket.method);
            reply.gpu.device = dm_engine_device(engine)->index;
            dm_format(reply.gpu.name, sizeof reply.gpu.name, "%s", engine->gpu.name);
            bytes = RECEIPT_HEAD_BYTES + dm_ticket_units(&ticket) * sizeof(dm_tally);
        } else {
            reply.failure.ticket = ticket;
            reply.failure.error = server.error;
        }
        comm->send(0, &reply, bytes, comm->user);
    }
    comm->send(0, &(dm_reply){.identity = server.identity}, RECEIPT_HEAD_BYTES, comm->user);
}

static dm_status open_rank(dm_crew *crew, const dm_link *link, const dm_ber_options *options,
                           uint64_t *identity, dm_error *error)
{
    DM_TRY(dm_run_identity(link, options, identity, error));
    DM_TRY(dm_check_gpus_of_rank(options, error));
    return dm_crew_open(crew, link, options, error);
}

static void serve(const dm_ranks *comm, const dm_link *link, const dm_ber_options *options,
                  const char *trouble)
{
    dm_crew crew = {0};
    dm_server server = {.crew = &crew};
    server.status = link ? open_rank(&crew, link, options, &server.identity, &server.error)
                         : DM_REFUSE(&server.error, "%s", trouble);
    dm_serve_tickets(comm, server);
    dm_crew_close(&crew);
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
