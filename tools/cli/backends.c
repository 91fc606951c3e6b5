/* Decides which back ends a command takes. */
#include "tools/cli/cli.h"

#include <string.h>

bool cli_is_named(const char *option, const char *name)
{
    return option && strcmp(option, name) == 0;
}

static void print_warning(const char *message, void *unused)
{
    cli_warn(message);
}

dm_status cli_resolve_auto(cli_settings *s, bool any_gpu, dm_error *error)
{
    const bool auto_is_default = s->command == CMD_BER || s->command == CMD_DESIGN_CODE;
    const bool is_auto = s->run.backend ? cli_is_named(s->run.backend, "auto") : auto_is_default;
    if (!is_auto)
        return DM_OK;
    const dm_backend_request request = {.size = sizeof request,
                                        .device = s->run.device,
                                        .has_device = !any_gpu,
                                        .threads = s->run.threads,
                                        .warn = print_warning};
    return dm_backend_choose(&request, &s->run.backend, &s->run.device, error);
}
