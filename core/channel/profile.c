#include "core/channel/profile.h"
#include "core/channel/named_profiles.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

const char *dm_profile_name(size_t index)
{
    static const char *const patterns[] = {"uniform:N", "two-ray:DELAY", NULL};
    size_t named = 0;
    while (dm_named_profile_at(named))
        named++;
    if (index < named)
        return dm_named_profile_at(index)->name;
    return patterns[dm_min(index - named, DM_COUNT(patterns) - 1)];
}

static int by_delay(const void *left, const void *right)
{
    const dm_path *a = left, *b = right;
    if (a->delay_s != b->delay_s)
        return a->delay_s < b->delay_s ? -1 : 1;
    return (a->power > b->power) - (a->power < b->power);
}

/* Returns the index of the strongest path at this delay, or profile->count if there is none. */
static size_t path_at(const dm_profile *profile, double delay_s)
{
    size_t found = profile->count;
    for (size_t p = 0; p < profile->count; p++)
        if (profile->paths[p].delay_s == delay_s &&
            (found == profile->count || profile->paths[p].power > profile->paths[found].power))
            found = p;
    return found;
}

/* Merges a profile's line of sight into the path that has its delay, as a share of that path's
 * power. */
static dm_status join_direct_part(const char *name, dm_profile *profile, dm_error *error)
{
    const size_t p = path_at(profile, profile->direct.delay_s);
    if (p == DM_MAX_PATHS)
        return DM_REFUSE(error, "%s: more paths than the limit of %d", name, DM_MAX_PATHS);
    if (p == profile->count)
        profile->paths[profile->count++] = (dm_path){.delay_s = profile->direct.delay_s};
    profile->paths[p].power += profile->direct.power;
    profile->direct_share = dm_to_twelve_digits(profile->direct.power / profile->paths[p].power);
    return DM_OK;
}

static dm_status normalise(const char *name, dm_profile *profile, dm_error *error)
{
    qsort(profile->paths, profile->count, sizeof *profile->paths, by_delay);
    double total = 0;
    for (size_t p = 0; p < profile->count; p++)
        total += profile->paths[p].power;
    if (!(total > 0) || isinf(total))
        return DM_REFUSE(error, "%s: the profile's powers add up to %g", name, total);
    size_t kept = 0;
    for (size_t p = 0; p < profile->count; p++) {
        const dm_path path = {.delay_s = dm_to_twelve_digits(profile->paths[p].delay_s),
                              .power = dm_to_twelve_digits(profile->paths[p].power / total)};
        if (path.power > 1e-30) /* a weaker path would only lead to slow denormals */
            profile->paths[kept++] = path;
    }
    profile->count = kept;
    return DM_OK;
}

static dm_status equal_paths(const char *name, size_t count, double spacing_s, dm_profile *profile,
                             dm_error *error)
{
    *profile = (dm_profile){.count = count};
    for (size_t p = 0; p < count; p++)
        profile->paths[p] = (dm_path){.delay_s = (double)p * spacing_s, .power = 1};
    return normalise(name, profile, error);
}

static dm_status scale_delays(const char *name, double spread_s, dm_profile *profile,
                              dm_error *error)
{
    if (profile->normalised && spread_s == 0)
        return DM_REFUSE(error,
                         "%s: its delays are normalised, so it needs --delay-spread, such as 300ns",
                         name);
    if (!profile->normalised)
        return DM_OK;
    profile->direct.delay_s *= spread_s;
    double longest = profile->direct.delay_s;
    for (size_t p = 0; p < profile->count; p++) {
        profile->paths[p].delay_s *= spread_s;
        longest = fmax(longest, profile->paths[p].delay_s);
    }
    if (longest >= 1)
        return DM_REFUSE(error, "%s: with this --delay-spread a delay is a second or more", name);
    return DM_OK;
}

dm_status dm_profile_from_text(const char *name, const char *text, double delay_spread_s,
                               dm_profile *profile, dm_warnings *warnings, dm_error *error)
{
    DM_TRY(dm_profile_parse(name, text, profile, warnings, error));
    DM_TRY(scale_delays(name, delay_spread_s, profile, error));
    if (profile->direct.power > 0)
        DM_TRY(join_direct_part(name, profile, error));
    DM_TRY(normalise(name, profile, error));
    profile->direct_path = path_at(profile, dm_to_twelve_digits(profile->direct.delay_s));
    /* The direct path is absent, or was too weak to keep. */
    if (profile->direct_path == profile->count)
        profile->direct_share = 0;
    return DM_OK;
}

void dm_profile_set_k_factor(dm_profile *profile, double k_factor)
{
    profile->direct_path = path_at(profile, profile->paths[0].delay_s);
    profile->direct_share = k_factor / (k_factor + 1);
}

double dm_profile_rms_delay_s(const dm_profile *profile)
{
    double mean = 0, variance = 0;
    for (size_t p = 0; p < profile->count; p++)
        mean += profile->paths[p].power * profile->paths[p].delay_s;
    for (size_t p = 0; p < profile->count; p++)
        variance += profile->paths[p].power * pow(profile->paths[p].delay_s - mean, 2);
    return sqrt(variance);
}

static dm_status load_file(dm_profile_request request, dm_profile *profile, dm_warnings *warnings,
                           dm_error *error)
{
    const char *path = request.input.name;
    if (!dm_input_exists(request.input)) {
        const char *names[32] = {NULL};
        for (size_t i = 0; i + 1 < DM_COUNT(names) && dm_named_profile_at(i); i++)
            names[i] = dm_named_profile_at(i)->name;
        const char *nearest = dm_nearest(path, names);
        char hint[64] = "";
        if (nearest)
            dm_format(hint, sizeof hint, "; did you mean %s?", nearest);
        return DM_REFUSE(
            error,
            "--profile: '%.200s' is neither a file, nor uniform:N or two-ray:DELAY, nor a "
            "name that `diffmimo info` lists, such as tu6, eva or tdl-a%s",
            path, hint);
    }
    char *text = NULL;
    dm_status status = dm_input_text(request.input, &text, error);
    if (status == DM_OK)
        status = dm_profile_from_text(path, text, request.delay_spread_s, profile, warnings, error);
    free(text);
    return dm_blame("--profile", status, error);
}

static const dm_named_profile *named_by(dm_input input)
{
    const dm_named_profile *named = dm_named_profile_find(input.name);
    struct stat about;
    if (!named || (named->hides_files && strcmp(named->name, input.name) == 0))
        return named;
    const bool is_file = input.bytes || (stat(input.name, &about) == 0 && !S_ISDIR(about.st_mode));
    return is_file ? NULL : named;
}

static dm_status load(dm_profile_request request, dm_profile *profile, dm_warnings *warnings,
                      dm_error *error)
{
    const char *name = request.input.name;
    const dm_named_profile *named = named_by(request.input);
    double value;
    if (named) {
        const dm_status status = dm_profile_from_text(
            named->name, named->table, request.delay_spread_s, profile, warnings, error);
        return dm_blame("--profile", status, error);
    }
    if (strncmp(name, "uniform:", 8) == 0) {
        if (!dm_read_quantity(name + 8, NULL, &value) || value < 1 || value > DM_MAX_PATHS ||
            value != floor(value))
            return DM_REFUSE(error, "--profile: uniform:N takes 1 to %d paths, not '%.60s'",
                             DM_MAX_PATHS, name + 8);
        return equal_paths(name, (size_t)value, 1 / request.bandwidth_hz, profile, error);
    }
    if (strncmp(name, "two-ray:", 8) == 0) {
        if (!dm_read_quantity(name + 8, dm_time_units, &value) || value < 0 || value >= 1)
            return DM_REFUSE(error,
                             "--profile: two-ray:DELAY takes a delay that is not negative "
                             "and is under 1 s, such as 5us, not '%.60s'",
                             name + 8);
        return equal_paths(name, 2, value, profile, error);
    }
    return load_file(request, profile, warnings, error);
}

dm_status dm_profile_load(dm_profile_request request, dm_profile *profile, dm_warnings *warnings,
                          dm_error *error)
{
    DM_TRY(load(request, profile, warnings, error));
    if (request.delay_spread_s > 0 && !profile->normalised)
        return DM_REFUSE(
            error,
            "--delay-spread: %.200s has delays of its own; only normalised ones, as of "
            "tdl-a to tdl-e, are scaled",
            request.input.name);
    return DM_OK;
}
