/* Which back ends `check` and `bench` take. */
#include "tools/cli/cli.h"

#include <string.h>

static bool is_named(const char *option, const char *name)
{
    return option && strcmp(option, name) == 0;
}

static bool is_selected(const cli_settings *s, const char *name)
{
    if (!is_named(s->run.backend, "auto"))
        return !s->run.backend || is_named(s->run.backend, name);
    dm_device fastest;
    const bool selected = dm_device_open(&fastest, NULL, s->run.device, NULL) == DM_OK &&
                          is_named(fastest.backend->name, name);
    dm_device_close(&fastest);
    return selected;
}

int cli_open_backend(const cli_settings *s, const char *name, dm_device *device)
{
    dm_error error;
    const bool selected = is_selected(s, name), required = is_named(s->require, name);
    *device = (dm_device){0};
    if (!selected && !required)
        return EXIT_DONE;
    if (dm_device_open(device, name, s->run.device, &error) == DM_OK) {
        if (!selected)
            dm_device_close(device);
        return EXIT_DONE;
    }
    const int status = required                         ? EXIT_FAILED
                       : is_named(s->run.backend, name) ? EXIT_BAD_INPUT
                                                        : EXIT_DONE;
    fflush(stdout);
    fprintf(stderr, "diffmimo: %s%s\n",
            required ? "--require: "
            : status ? "--backend: "
                     : "skipped: ",
            error.message);
    return status;
}
