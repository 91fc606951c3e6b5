#include "tools/check/check.h"
#include "diffmimo/context.h"
#include "tools/cli/devices.h"

#include <inttypes.h>
#include <regex.h>
#include <string.h>
#include <sys/random.h>

typedef struct {
    const cli_settings *settings;
    regex_t filter;
    uint64_t seed;
    size_t passed, failed;
    dm_link_answer answers[DM_LINK_CASES][DM_GENERATORS];
} checker;

static bool is_wanted(const checker *c, const char *row, const dm_device *device, char name[64])
{
    dm_format(name, 64, "%s/%s", row, device->backend->name);
    return regexec(&c->filter, name, 0, NULL, 0) == 0;
}

static void report(checker *c, const char *name, dm_verdict verdict)
{
    if (c->passed + c->failed == 0)
        printf("%-20s %5s %10s %10s\n", "kernel/backend", "cases", "error", "allowed");
    printf("%-20s %5zu %10.2g %10.2g  %s%s\n", name, verdict.cases, verdict.error,
           verdict.tolerance, verdict.failed ? "FAILED at " : "ok", verdict.reason.message);
    fflush(stdout);
    if (verdict.failed)
        c->failed++;
    else
        c->passed++;
}

static void check_kernel(checker *c, dm_device *device, const dm_kernel *kernel)
{
    char name[64];
    dm_verdict verdict = {0};
    if (!is_wanted(c, kernel->name, device, name))
        return;
    dm_check_kernel(device, kernel, c->seed, &verdict);
    report(c, name, verdict);
}

/* Checks one link on both random streams. `answers` keeps the reference's counts on each. */
static void check_link(const checker *c, const dm_device *device, const dm_link_case *link,
                       dm_form form, dm_link_answer answers[DM_GENERATORS], dm_verdict *verdict)
{
    for (int generator = 0; generator < DM_GENERATORS; generator++) {
        const dm_link_way way = {.form = form, .generator = (dm_generator)generator};
        dm_check_link(device, link, way, c->seed, &answers[generator], verdict);
    }
}

static void check_links(checker *c, const dm_device *device, dm_form form)
{
    char name[64];
    dm_verdict verdict = {0};
    const bool is_fused = form == DM_FORM_FUSED;
    if (!is_wanted(c, is_fused ? "fused-link" : "link", device, name))
        return;
    for (size_t i = 0; dm_link_case_at(i); i++)
        if (!is_fused || dm_link_case_is_fused(dm_link_case_at(i), device->backend))
            check_link(c, device, dm_link_case_at(i), form, c->answers[i], &verdict);
    if (is_fused && !dm_device_is_host(device))
        for (size_t i = 0; dm_fused_shape_at(i); i++) {
            dm_link_answer answers[DM_GENERATORS] = {{0}};
            check_link(c, device, dm_fused_shape_at(i), form, answers, &verdict);
        }
    report(c, name, verdict);
}

static void check_device(checker *c, dm_device *device)
{
    if (!dm_device_is_host(device))
        printf("%s runs on: %s\n", device->backend->name, dm_device_describe(device).name);
    for (size_t k = 0; dm_kernel_at(k); k++)
        check_kernel(c, device, dm_kernel_at(k));
    check_links(c, device, DM_FORM_STAGED);
    if (device->backend->run_link)
        check_links(c, device, DM_FORM_FUSED);
}

static int check_all(checker *c)
{
    const dm_listener printer = {.warn = cli_print_warning};
    int worst = EXIT_DONE;
    for (size_t b = 1; dm_backend_name(b); b++) { /* the first is the reference itself */
        dm_devices devices;
        const int status = cli_open_backend(c->settings, dm_backend_name(b), printer, &devices);
        worst = worst ? worst : status;
        for (size_t i = 0; i < devices.count; i++)
            check_device(c, &devices.at[i]);
        cli_close_devices(&devices);
    }
    return worst;
}

int cli_check(const cli_settings *settings)
{
    checker c = {.settings = settings, .seed = settings->run.seed};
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
