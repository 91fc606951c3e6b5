/* An option's value, read and held to its range. */
#include "tools/cli/cli.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static dm_status read_text(const cli_option *option, const char *text, dm_error *error)
{
    if (!*text)
        return DM_REFUSE(error, "%s needs a value (%s), not an empty one", option->name,
                         option->value);
    if (option->kind != OPT_TEXT || !option->choices)
        return DM_OK;
    char words[128], *rest;
    const char *names[16] = {NULL};
    int index;
    dm_format(words, sizeof words, "%s", option->choices);
    for (size_t i = 0; i + 1 < DM_COUNT(names); i++)
        names[i] = strtok_r(i ? NULL : words, " ", &rest);
    return dm_choose(option->name, text, names, &index, error);
}

static dm_status read_real(const cli_option *option, const char *text, double *value,
                           dm_error *error)
{
    if (dm_read_quantity(text, option->units, value) && *value >= option->least &&
        *value <= option->most)
        return DM_OK;
    char units[128] = "";
    for (const dm_unit *unit = option->units; unit && unit->name && unit < option->units + 4;
         unit++)
        dm_append(units, sizeof units, "%s%s", *units ? ", " : "; a unit may follow: ", unit->name);
    return DM_REFUSE(error, "%s takes a number from %g to %g, not '%.60s'%s", option->name,
                     option->least, option->most, text, units);
}

/* Digits are read exactly, even past 2^53; 1e9 goes through a double. */
static bool read_whole(const char *text, uint64_t *value)
{
    double real;
    if (*text && !text[strspn(text, "0123456789")]) {
        errno = 0;
        *value = strtoull(text, NULL, 10);
        return errno == 0;
    }
    if (!dm_read_quantity(text, NULL, &real) || real < 0 || real >= 0x1p64 || real != floor(real))
        return false;
    *value = (uint64_t)real;
    return true;
}

static dm_status read_count(const cli_option *option, const char *text, uint64_t *value,
                            dm_error *error)
{
    if (read_whole(text, value) && (double)*value >= option->least &&
        (double)*value <= option->most)
        return DM_OK;
    return DM_REFUSE(error, "%s takes a whole number from %.0f to %s, not '%.60s'", option->name,
                     option->least,
                     option->most > 1e18    ? "2^64 - 1"
                     : option->most == 1e18 ? "1e18"
                                            : dm_shortest(option->most).text,
                     text);
}

static dm_status add_range(const cli_option *option, const double *part, int parts, cli_settings *s,
                           dm_error *error)
{
    const double from = part[0], step = parts == 3 ? part[1] : 1, to = part[parts - 1];
    if (step == 0)
        return DM_REFUSE(error, "%s: the step of FROM:STEP:TO is zero", option->name);
    const double steps = floor((to - from) / step + 1e-9);
    if (steps < 0)
        return DM_REFUSE(error,
                         "%s: steps of %g never lead from %g to %g; the order is FROM:STEP:TO",
                         option->name, step, from, to);
    if (!(steps < (double)(DM_MAX_POINTS - s->run.snr_count)))
        return DM_REFUSE(error, "%s: that is more than the limit of %d points", option->name,
                         DM_MAX_POINTS);
    for (size_t i = 0; i <= (size_t)steps; i++)
        s->snr_db[s->run.snr_count++] = from + (double)i * step;
    return DM_OK;
}

static dm_status read_list(const cli_option *option, const char *text, cli_settings *s,
                           dm_error *error)
{
    double part[3];
    int parts = 0;
    s->run.snr_count = 0;
    for (const char *at = text; parts < 3 && (at = dm_read_number(at, &part[parts++])); at++) {
        at += strspn(at, " ");
        at += strncasecmp(at, "dB", 2) == 0 ? 2 : 0;
        if (*at == ':')
            continue;
        if ((*at && *at != ',') || parts == 2)
            break;
        DM_TRY(add_range(option, part, parts, s, error));
        parts = 0;
        if (!*at)
            return DM_OK;
    }
    return DM_REFUSE(error, "%s takes finite values in dB, as 0,3,7.5 or FROM:STEP:TO, not '%.60s'",
                     option->name, text);
}

static dm_status read_shard(const char *text, dm_ber_options *run, dm_error *error)
{
    char first[32];
    const char *slash = strchr(text, '/');
    uint64_t index, count;
    dm_format(first, sizeof first, "%.*s", (int)strcspn(text, "/"), text);
    if (!slash || !read_whole(first, &index) || !read_whole(slash + 1, &count) || index >= count ||
        count > DM_MAX_SHARDS)
        return DM_REFUSE(error,
                         "--shard takes I/N, with I from 0 to N - 1 and N up to %d, not '%.60s'",
                         DM_MAX_SHARDS, text);
    run->shard_index = (int)index;
    run->shard_count = (int)count;
    return DM_OK;
}

dm_status cli_read_value(const cli_option *option, const char *text, cli_settings *settings,
                         dm_error *error)
{
    void *field = (char *)settings + option->offset;
    uint64_t whole = 0;
    switch (option->kind) {
    case OPT_FLAG: *(bool *)field = true; return DM_OK;
    case OPT_INT:
        DM_TRY(read_count(option, text, &whole, error));
        *(int *)field = (int)whole;
        return DM_OK;
    case OPT_COUNT: return read_count(option, text, field, error);
    case OPT_REAL: return read_real(option, text, field, error);
    case OPT_LIST: return read_list(option, text, settings, error);
    case OPT_SHARD: return read_shard(text, field, error);
    default: *(const char **)field = text; return read_text(option, text, error);
    }
}
