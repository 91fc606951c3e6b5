/* Loads and normalises power-delay profiles. */
#ifndef DM_CORE_CHANNEL_PROFILE_H
#define DM_CORE_CHANNEL_PROFILE_H

#include "core/channel/profile_file/reader.h"
#include "core/io/input.h"

/* Returns choice number `index` of --profile, as the help lists them, or NULL past the last. */
const char *dm_profile_name(size_t index);

typedef struct {
    dm_input input;      /* a built-in name, or a file */
    double bandwidth_hz; /* the sample rate, which gives the spacing of uniform:N */
    /* The RMS delay spread for a profile of normalised delays; otherwise 0. */
    double delay_spread_s;
} dm_profile_request;

/* Loads a profile. Its delays come out in seconds and in ascending order, and its powers add up to
 * 1. */
dm_status dm_profile_load(dm_profile_request request, dm_profile *profile, dm_warnings *warnings,
                          dm_error *error);
/* Loads a profile as dm_profile_load does, but from the text of a file. `name` stands for that file
 * in messages. */
dm_status dm_profile_from_text(const char *name, const char *text, double delay_spread_s,
                               dm_profile *profile, dm_warnings *warnings, dm_error *error);
/* Gives the profile's earliest path a line of sight with this linear K-factor. */
void dm_profile_set_k_factor(dm_profile *profile, double k_factor);

double dm_profile_rms_delay_s(const dm_profile *profile);

static inline double dm_profile_longest_delay_s(const dm_profile *profile)
{
    return profile->paths[profile->count - 1].delay_s;
}

#endif
