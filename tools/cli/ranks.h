#ifndef DM_CLI_RANKS_H
#define DM_CLI_RANKS_H

#include "core/team.h"
#include "tools/cli/cli.h"

/* If a launcher started several ranks, loads MPI, fills in the team and gives this rank its GPU
 * and its share of the cores. Otherwise it leaves both as they are. */
dm_status cli_join_ranks(cli_settings *settings, dm_team *team, dm_error *error);

#endif
