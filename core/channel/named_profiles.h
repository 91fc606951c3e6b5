/* The standard power-delay profiles, which --profile knows by name. */
#ifndef DM_CORE_CHANNEL_NAMED_PROFILES_H
#define DM_CORE_CHANNEL_NAMED_PROFILES_H

#include "core/base/util.h"

typedef struct {
    const char *name, *short_name, *source;
    const char *table; /* the profile's paths, as the text that a user's file would have */
    bool hides_files;  /* the name wins over a file of that name; otherwise the file is read */
} dm_named_profile;

/* Returns named profile number `index`, or NULL past the last. */
const dm_named_profile *dm_named_profile_at(size_t index);
/* Returns the profile with this name, or NULL if there is none. Case, hyphens, underscores and
 * spaces are ignored. */
const dm_named_profile *dm_named_profile_find(const char *typed);

#endif
