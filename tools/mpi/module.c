/* The ranks of a run, over MPI, as a module, so that the program needs MPI only when mpirun starts
 * it. MPI's default error handler ends the job, and the checkpoint outlives that. */
#include "tools/mpi/module.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>

static void gather(const void *mine, void *all, size_t bytes)
{
    MPI_Allgather(mine, (int)bytes, MPI_BYTE, all, (int)bytes, MPI_BYTE, MPI_COMM_WORLD);
}

static MPI_Comm this_machine(void)
{
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    return machine;
}

static void gather_local(const void *mine, void *all, size_t bytes)
{
    MPI_Comm machine = this_machine();
    MPI_Allgather(mine, (int)bytes, MPI_BYTE, all, (int)bytes, MPI_BYTE, machine);
    MPI_Comm_free(&machine);
}

/* Rank 0 sends through a buffer, since even a short message may wait for a stalled receiver. The
 * others have nobody but rank 0 to wait for. */
static void send_message(int to, const void *message, size_t bytes, void *unused)
{
    if (to == 0)
        MPI_Send(message, (int)bytes, MPI_BYTE, to, 0, MPI_COMM_WORLD);
    else
        MPI_Bsend(message, (int)bytes, MPI_BYTE, to, 0, MPI_COMM_WORLD);
}

static int poll_message(void *message, size_t capacity, void *unused)
{
    MPI_Status status;
    int arrived = 0;
    /* A probe that finds nothing may only just have let a message in. */
    for (int attempt = 0; attempt < 2 && !arrived; attempt++)
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
    if (!arrived)
        return -1;
    MPI_Recv(message, (int)capacity, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    return status.MPI_SOURCE;
}

static bool attach_buffer(int ranks)
{
    const size_t spare = 2; /* a message's room comes free a little after it has arrived */
    const size_t messages = spare * (size_t)ranks * DM_MOST_MESSAGES_IN_FLIGHT;
    const size_t bytes = messages * (DM_MOST_BYTES_FROM_RANK_0 + MPI_BSEND_OVERHEAD);
    void *buffer = malloc(bytes);
    return buffer && MPI_Buffer_attach(buffer, (int)bytes) == MPI_SUCCESS;
}

static void finish(void)
{
    void *buffer;
    int bytes;
    MPI_Buffer_detach(&buffer, &bytes);
    free(buffer);
    MPI_Finalize();
}

static void abandon(int exit_status)
{
    MPI_Abort(MPI_COMM_WORLD, exit_status);
}

DM_API dm_mpi_entry dm_mpi_module;

bool dm_mpi_module(const char *version, dm_mpi_job *job)
{
    int provided;
    if (strcmp(version, DM_VERSION) != 0 ||
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return false;
    *job = (dm_mpi_job){
        .ranks = {.size = sizeof job->ranks, .send = send_message, .poll = poll_message},
        .gather = gather,
        .gather_local = gather_local,
        .finish = finish,
        .abandon = abandon};
    MPI_Comm_rank(MPI_COMM_WORLD, &job->ranks.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &job->ranks.count);
    MPI_Comm machine = this_machine();
    MPI_Comm_rank(machine, &job->local_rank);
    MPI_Comm_size(machine, &job->local_count);
    MPI_Comm_free(&machine);
    return attach_buffer(job->ranks.count);
}
