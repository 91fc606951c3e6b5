/* A team over MPI, as a module, so that the program needs MPI only when mpirun starts it.
 * MPI's default error handler ends the job, and the checkpoint outlives that. */
#include "core/team.h"

#include <mpi.h>
#include <string.h>

static void send_message(int to, const void *message, size_t bytes)
{
    MPI_Send(message, (int)bytes, MPI_BYTE, to, 0, MPI_COMM_WORLD);
}

static int poll_message(void *message, size_t capacity)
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

static void finish(void)
{
    MPI_Finalize();
}

DM_API dm_team_entry dm_mpi_module;

bool dm_mpi_module(const char *version, dm_team *team)
{
    int provided;
    MPI_Comm machine;
    if (strcmp(version, DM_VERSION) != 0 ||
        MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) != MPI_SUCCESS)
        return false;
    *team = (dm_team){.send = send_message, .poll = poll_message, .finish = finish};
    MPI_Comm_rank(MPI_COMM_WORLD, &team->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team->size);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &team->local_rank);
    MPI_Comm_size(machine, &team->local_size);
    MPI_Comm_free(&machine);
    return true;
}
