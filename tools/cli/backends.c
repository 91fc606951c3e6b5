/* Which back ends a command takes. */
#include "tools/cli/cli.h"

#include <string.h>

bool cli_is_named(const char *option, const char *name)
{
    return option && strcmp(option, name) == 0;
}

dm_status cli_resolve_auto(cli_settings *s, bool any_gpu, dm_error *error)
{
    const bool is_default = s->command == CMD_BER || s->command == CMD_DESIGN_CODE;
    if (s->run.backend ? !cli_is_named(s->run.backend, "auto") : !is_default)
        return DM_OK;
    const dm_device_request request = {
        .index = s->run.device, .any_gpu = any_gpu, .threads = s->run.threads};
    dm_device device;
    dm_warnings warnings = {0};
    DM_TRY(dm_device_choose(&device, request, &warnings, error));
    cli_print_warnings(&warnings);
    s->run.backend = device.backend->name;
    s->run.device = device.index;
    dm_device_close(&device);
    return DM_OK;
}

int cli_open_backend(const cli_settings *s, const char *name, dm_device *device)
{
    dm_error error;
    const bool selected = !s->run.backend || cli_is_named(s->run.backend, name);
    const bool required = cli_is_named(s->require, name);
    *device = (dm_device){0};
    if (!selected && !required)
        return EXIT_DONE;
    if (dm_device_open(device, name, s->run.device, &error) == DM_OK) {
        if (!selected)
            dm_device_close(device);
        return EXIT_DONE;
    }
    int status = EXIT_DONE;
    const char *cause = "skipped";
    if (required) {
        status = EXIT_FAILED;
        cause = "--require";
    } else if (cli_is_named(s->run.backend, name)) {
        status = EXIT_BAD_INPUT;
        cause = "--backend";
    }
    fflush(stdout);
    fprintf(stderr, "diffmimo: %s: %s\n", cause, error.message);
    return status;
}
