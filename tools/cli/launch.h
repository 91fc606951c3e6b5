#ifndef DM_TOOLS_CLI_LAUNCH_H
#define DM_TOOLS_CLI_LAUNCH_H

#include "core/sim/ranks.h"
#include "tools/cli/cli.h"

/* If a launcher started several ranks of one run, loads MPI, fills in `comm` and gives this rank
 * its GPU and its share of the cores. Otherwise it stays one of a single rank. */
dm_status cli_join_ranks(cli_settings *settings, dm_communicator *comm, dm_error *error);
/* Every rank calls this last. It does not return if another rank has stalled. */
void cli_leave_ranks(const dm_communicator *comm, int exit_status);

#endif
