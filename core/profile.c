#include "core/profile.h"
#include "core/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* COST 207's typical urban tables (the alternative one of six paths), and HIPERLAN/2 model A. */
static const char *const NAMES[] = {"tu6", "tu12", "hiperlan-a", "uniform:3", "two-ray:5us", NULL};
static const char *const TABLES[] = {
    "delay_us power\n0 0.189\n0.2 0.379\n0.5 0.239\n1.6 0.095\n2.3 0.061\n5.0 0.037",
    "delay_ns power_db\n0 -4\n200 -3\n400 0\n600 -2\n800 -3\n1200 -5\n1400 -7\n1800 -5\n2400 -6\n"
    "3000 -9\n3200 -11\n5000 -10",
    "delay_ns power_db\n0 0\n10 -0.9\n20 -1.7\n30 -2.6\n40 -3.5\n50 -4.3\n60 -5.2\n70 -6.1\n"
    "80 -6.9\n90 -7.8\n110 -4.7\n140 -7.3\n170 -9.9\n200 -12.5\n240 -13.7\n290 -18.0\n340 -22.4\n"
    "390 -26.7",
};

static int by_delay(const void *left, const void *right)
{
    const dm_path *a = left, *b = right;
    if (a->delay_s != b->delay_s)
        return a->delay_s < b->delay_s ? -1 : 1;
    return (a->power > b->power) - (a->power < b->power);
}

/* Twelve digits: enough for any channel, and the same whichever unit or scale the file used. */
static double settle(double value)
{
    char digits[32];
    dm_format(digits, sizeof digits, "%.12g", value);
    dm_read_number(digits, &value);
    return value;
}

dm_status dm_profile_normalise(const char *name, dm_profile *profile, dm_error *error)
{
    qsort(profile->paths, profile->count, sizeof *profile->paths, by_delay);
    double total = 0;
    for (size_t p = 0; p < profile->count; p++)
        total += profile->paths[p].power;
    if (!(total > 0) || isinf(total))
        return DM_REFUSE(error, "%s: the profile's powers add up to %g", name, total);
    size_t kept = 0;
    for (size_t p = 0; p < profile->count; p++) {
        const dm_path path = {settle(profile->paths[p].delay_s),
                              settle(profile->paths[p].power / total)};
        if (path.power > 1e-30) /* anything weaker would only breed denormals */
            profile->paths[kept++] = path;
    }
    profile->count = kept;
    return DM_OK;
}

static dm_status equal_paths(const char *name, size_t count, double spacing_s, dm_profile *profile,
                             dm_error *error)
{
    profile->count = count;
    for (size_t p = 0; p < count; p++)
        profile->paths[p] = (dm_path){(double)p * spacing_s, 1};
    return dm_profile_normalise(name, profile, error);
}

static dm_status load_file(const char *path, dm_profile *profile, dm_error *error)
{
    if (access(path, F_OK) != 0) {
        const char *nearest = dm_nearest(path, NAMES);
        return DM_REFUSE(error,
                         "--profile: '%.200s' is neither a file nor one of tu6, tu12, "
                         "hiperlan-a, uniform:N and two-ray:DELAY%s%s%s",
                         path, nearest ? "; did you mean " : "", nearest ? nearest : "",
                         nearest ? "?" : "");
    }
    char *text = NULL;
    dm_status status = dm_read_text(path, &text, error);
    if (status == DM_OK)
        status = dm_profile_parse(path, text, profile, error);
    free(text);
    return status == DM_INVALID && error ? DM_REFUSE(error, "--profile: %s", error->message)
                                         : status;
}

dm_status dm_profile_load(const char *name, double bandwidth_hz, dm_profile *profile,
                          dm_error *error)
{
    double value;
    for (size_t i = 0; i < DM_COUNT(TABLES); i++)
        if (strcmp(name, NAMES[i]) == 0)
            return dm_profile_parse(name, TABLES[i], profile, error);
    if (strncmp(name, "uniform:", 8) == 0) {
        if (!dm_read_quantity(name + 8, NULL, &value) || value < 1 || value > DM_MAX_PATHS ||
            value != floor(value))
            return DM_REFUSE(error, "--profile: uniform:N takes 1 to %d paths, not '%.60s'",
                             DM_MAX_PATHS, name + 8);
        return equal_paths(name, (size_t)value, 1 / bandwidth_hz, profile, error);
    }
    if (strncmp(name, "two-ray:", 8) == 0) {
        if (!dm_read_quantity(name + 8, dm_time_units, &value) || value < 0 || value >= 1)
            return DM_REFUSE(error,
                             "--profile: two-ray:DELAY takes a delay that is not negative "
                             "and is under 1 s, such as 5us, not '%.60s'",
                             name + 8);
        return equal_paths(name, 2, value, profile, error);
    }
    return load_file(name, profile, error);
}
