/* Opens back ends for `check`, `bench` and `score`, which call kernels directly. */
#ifndef DM_TOOLS_CLI_DEVICES_H
#define DM_TOOLS_CLI_DEVICES_H

#include "core/backend/registry.h"
#include "tools/cli/cli.h"

/* Opens the back end `name`. The device stays closed if the settings do not select that back end,
 * or if it cannot run. The result is an exit status, and any but EXIT_DONE ends the command. */
int cli_open_backend(const cli_settings *settings, const char *name, dm_device *device);

#endif
