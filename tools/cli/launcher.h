/* Finds out which launcher started this process, from its environment and its ancestors. */
#ifndef DM_TOOLS_CLI_LAUNCHER_H
#define DM_TOOLS_CLI_LAUNCHER_H

#include "core/base/util.h"

typedef struct {
    long least_ranks;   /* the ranks that the launcher is known to have started; 0 without one */
    bool may_have_more; /* the launcher does not say how many it started, so only MPI can tell */
    bool is_mpirun; /* it is mpirun, and not a batch system, under which MPI may fail to start */
} cli_launch;

/* Finds the launcher. It warns if this process has been given the number of a rank, but no way to
 * reach the other ranks. */
cli_launch cli_find_launch(dm_warnings *warnings);

#endif
