/* Decides which back ends a command takes. */
#include "tools/cli/cli.h"

#include <string.h>

bool cli_is_named(const char *option, const char *name)
{
    return option && strcmp(option, name) == 0;
}

void cli_print_warning(const char *message, void *unused)
{
    cli_clear_status_line();
    cli_warn(message);
}

dm_status cli_resolve_auto(cli_settings *s, dm_error *error)
{
    const bool auto_is_default = s->command == CMD_BER;
    const bool is_auto = s->run.backend ? cli_is_named(s->run.backend, "auto") : auto_is_default;
    if (!is_auto)
        return DM_OK;
    const dm_backend_request request = {.size = sizeof request,
                                        .device = s->run.device,
                                        .has_device = s->run.devices && !s->all_devices,
                                        .threads = s->run.threads,
                                        .warn = cli_print_warning};
    return dm_backend_choose(&request, &s->run.backend, &s->run.device, error);
}
