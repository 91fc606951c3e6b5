/* How a process of `ber` joins the other ranks of its run, and leaves them. */
#ifndef DM_TOOLS_CLI_LAUNCH_H
#define DM_TOOLS_CLI_LAUNCH_H

#include "tools/cli/cli.h"
#include "tools/mpi/module.h"

/* The job of a process that has no other ranks. */
#define CLI_ALONE ((dm_mpi_job){.ranks = {.count = 1}})

/* If a launcher started several ranks of one run, loads MPI, fills in `job`, and gives this rank's
 * settings a GPU and a share of the cores. Otherwise `job` stays CLI_ALONE. */
dm_status cli_join_ranks(cli_settings *settings, dm_mpi_job *job, dm_error *error);
/* Every rank calls this last. It does not return if another rank has stalled. */
void cli_leave_ranks(const dm_mpi_job *job, int exit_status);

#endif
