#include "tools/cli/devices.h"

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
