#include "core/check/check.h"
#include "diffmimo/context.h"
#include "tools/cli/cli.h"

#include <inttypes.h>
#include <regex.h>
#include <string.h>
#include <sys/random.h>

typedef struct {
    const cli_settings *settings;
    regex_t filter;
    uint64_t seed;
    size_t passed, failed;
} checker;

/* A NULL kernel stands for the whole links. */
static void check_row(checker *c, dm_device *device, const dm_kernel *kernel)
{
    char name[64];
    dm_format(name, sizeof name, "%s/%s", kernel ? kernel->name : "link", device->backend->name);
    if (regexec(&c->filter, name, 0, NULL, 0) != 0)
        return;
    dm_verdict verdict = {0};
    if (kernel)
        dm_check_kernel(device, kernel, c->seed, &verdict);
    for (size_t i = 0; !kernel && dm_link_case_at(i); i++)
        dm_check_link(device->backend, c->settings->run.device, dm_link_case_at(i), c->seed,
                      &verdict);
    if (c->passed + c->failed == 0)
        printf("%-20s %5s %10s %10s\n", "kernel/backend", "cases", "error", "allowed");
    printf("%-20s %5zu %10.2g %10.2g  %s%s\n", name, verdict.cases, verdict.error,
           verdict.tolerance, verdict.failed ? "FAILED at " : "ok", verdict.reason.message);
    fflush(stdout);
    ++*(verdict.failed ? &c->failed : &c->passed);
}

static int check_all(checker *c)
{
    const char *name;
    int worst = EXIT_DONE;
    for (size_t b = 1; (name = dm_backend_name(b)); b++) { /* the first is the reference itself */
        dm_device device;
        const int status = cli_open_backend(c->settings, name, &device);
        worst = worst ? worst : status;
        if (!device.backend)
            continue;
        if (!dm_device_is_host(&device))
            printf("%s runs on: %s\n", name, dm_device_describe(&device).name);
        for (size_t k = 0; dm_kernel_at(k); k++)
            check_row(c, &device, dm_kernel_at(k));
        check_row(c, &device, NULL);
        dm_device_close(&device);
    }
    return worst;
}

int cli_check(const cli_settings *settings)
{
    checker c = {settings, .seed = settings->run.seed};
    dm_error error;
    uint32_t fresh;
    if (settings->run.backend && strcmp(settings->run.backend, "ref") == 0)
        return cli_fail(DM_REFUSE(&error, "--backend: ref is what the others are checked against"),
                        &error);
    if (regcomp(&c.filter, settings->filter ? settings->filter : "^", REG_EXTENDED | REG_NOSUB) !=
        0)
        return cli_fail(
            DM_REFUSE(&error, "--filter: '%.200s' is not a regular expression", settings->filter),
            &error);
    if (!cli_given(settings, "--seed") && getrandom(&fresh, sizeof fresh, 0) == sizeof fresh)
        c.seed = fresh;
    const int status = check_all(&c);
    regfree(&c.filter);
    if (c.passed + c.failed == 0)
        return status
                   ? status
                   : cli_fail(DM_REFUSE(&error, "--filter matches no kernel/backend name"), &error);
    printf("replay with --seed %" PRIu64 "\n%zu passed, %zu failed\n", c.seed, c.passed, c.failed);
    return c.failed ? EXIT_FAILED : status;
}
