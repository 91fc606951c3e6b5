#include "tools/cli/devices.h"

dm_status cli_open_devices(const cli_settings *s, const char *name, dm_listener listener,
                           dm_devices *devices, dm_error *error)
{
    dm_devices_request request = {.backend = name, .device = s->run.device};
    const char *by_default = s->command == CMD_SCORE ? "all" : NULL;
    if (dm_backend_is_gpu(name))
        request.devices = s->run.devices ? s->run.devices : by_default;
    return dm_devices_open(devices, request, listener, error);
}

void cli_close_devices(dm_devices *devices)
{
    while (devices->count)
        dm_device_close(&devices->at[--devices->count]);
}

int cli_open_backend(const cli_settings *s, const char *name, dm_listener listener,
                     dm_devices *devices)
{
    dm_error error;
    const bool selected = !s->run.backend || cli_is_named(s->run.backend, name);
    const bool required = cli_is_named(s->require, name);
    devices->count = 0;
    if (!selected && !required)
        return EXIT_DONE;
    if (cli_open_devices(s, name, listener, devices, &error) == DM_OK) {
        if (!selected)
            cli_close_devices(devices);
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
