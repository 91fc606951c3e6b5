/* Opens back ends for `info`, `check`, `bench` and `score`, which use devices directly. */
#ifndef DM_TOOLS_CLI_DEVICES_H
#define DM_TOOLS_CLI_DEVICES_H

#include "core/backend/devices.h"
#include "tools/cli/cli.h"

/* Opens the back end `name`: a CPU's, or the GPUs that --device names. Without that option, `score`
 * takes all GPUs. The listener hears of each GPU that is left out. */
dm_status cli_open_devices(const cli_settings *settings, const char *name, dm_listener listener,
                           dm_devices *devices, dm_error *error);
void cli_close_devices(dm_devices *devices);

/* Opens the back end `name` if the settings select it, and prints the reason if it cannot run.
 * The result is an exit status, and any but EXIT_DONE ends the command.
 */
int cli_open_backend(const cli_settings *settings, const char *name, dm_listener listener,
                     dm_devices *devices);

#endif
