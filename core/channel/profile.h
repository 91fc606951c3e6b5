/* Power-delay profiles. */
#ifndef DM_CORE_CHANNEL_PROFILE_H
#define DM_CORE_CHANNEL_PROFILE_H

#include "core/channel/profile_file/reader.h"
#include "core/io/input.h"

/* The built-in profiles, as help lists them; NULL past the last. */
const char *dm_profile_name(size_t index);

typedef struct {
    dm_input input;        /* a built-in name, or a file */
    double bandwidth_hz;   /* for uniform:N */
    double delay_spread_s; /* for normalised delays; otherwise 0 */
} dm_profile_request;

/* With delays in seconds and in order, and powers that add up to 1. */
dm_status dm_profile_load(dm_profile_request request, dm_profile *profile, dm_warnings *warnings,
                          dm_error *error);
/* The same, from a file's text; `name` is for messages. */
dm_status dm_profile_from_text(const char *name, const char *text, double delay_spread_s,
                               dm_profile *profile, dm_warnings *warnings, dm_error *error);
/* Gives its earliest path a line of sight. */
void dm_profile_set_k_factor(dm_profile *profile, double k_factor);

double dm_profile_rms_delay_s(const dm_profile *profile);

static inline double dm_profile_longest_delay_s(const dm_profile *profile)
{
    return profile->paths[profile->count - 1].delay_s;
}

#endif
