/* The values that are more than one number: a list of SNRs, a shard with its count, and GPUs.
 */
#include "core/backend/gpu_list.h"
#include "core/results/results.h"
#include "tools/cli/options.h"

#include <math.h>
#include <string.h>

_Static_assert((int)CLI_MAX_POINTS == DM_MAX_POINTS, "the settings hold the longest sweep");

static dm_status add_range(const cli_option *option, const double *part, int parts, cli_settings *s,
                           dm_error *error)
{
    const double from = part[0], step = parts == 3 ? part[1] : 1, to = part[parts - 1];
    if (step == 0)
        return DM_REFUSE(error, "%s: the step of FROM:STEP:TO is zero", option->is.name);
    const double steps = floor((to - from) / step + 1e-9);
    if (steps < 0)
        return DM_REFUSE(error,
                         "%s: steps of %g never lead from %g to %g; the order is FROM:STEP:TO",
                         option->is.name, step, from, to);
    if (!(steps < (double)(DM_MAX_POINTS - s->run.snr_count)))
        return DM_REFUSE(error, "%s: that is more than the limit of %d points", option->is.name,
                         DM_MAX_POINTS);
    for (size_t i = 0; i <= (size_t)steps; i++)
        s->snr_db[s->run.snr_count++] = from + (double)i * step;
    return DM_OK;
}

/* Reads numbers between colons, and returns what follows them; NULL if there is no such list. */
static const char *read_range(const char *at, double part[3], int *parts)
{
    for (*parts = 1; *parts <= 3; ++*parts) {
        at = dm_read_number(at, &part[*parts - 1]);
        if (!at)
            return NULL;
        at += strspn(at, " ");
        at += strncasecmp(at, "dB", 2) == 0 ? 2 : 0;
        if (*at != ':')
            return *parts == 2 ? NULL : at;
        at++;
    }
    return NULL;
}

dm_status cli_parse_snr_list(const cli_option *option, const char *text, cli_settings *s,
                             dm_error *error)
{
    s->run.snr_count = 0;
    for (const char *at = text;; at++) {
        double part[3];
        int parts;
        at = read_range(at, part, &parts);
        if (!at || (*at && *at != ','))
            break;
        DM_TRY(add_range(option, part, parts, s, error));
        if (!*at)
            return DM_OK;
    }
    return DM_REFUSE(error, "%s takes finite values in dB, as 0,3,7.5 or FROM:STEP:TO, not '%.60s'",
                     option->is.name, text);
}

dm_status cli_parse_shard(const cli_option *option, const char *text, cli_settings *settings,
                          dm_error *error)
{
    dm_ber_options *run = &settings->run;
    char first[32];
    const char *slash = strchr(text, '/');
    uint64_t index, count;
    dm_format(first, sizeof first, "%.*s", (int)strcspn(text, "/"), text);
    if (!slash || !dm_read_whole(first, &index) || !dm_read_whole(slash + 1, &count) ||
        index >= count || count > DM_MAX_SHARDS)
        return DM_REFUSE(error,
                         "--shard takes I/N, with I from 0 to N - 1 and N up to %d, not '%.60s'",
                         DM_MAX_SHARDS, text);
    run->shard_index = (int)index;
    run->shard_count = (int)count;
    return DM_OK;
}

dm_status cli_parse_device(const cli_option *option, const char *text, cli_settings *settings,
                           dm_error *error)
{
    dm_gpu_list list;
    DM_TRY(dm_gpu_list_parse(text, &list, error));
    settings->run.devices = text;
    settings->run.device = list.numbers[0];
    settings->all_devices = list.is_all;
    return DM_OK;
}
