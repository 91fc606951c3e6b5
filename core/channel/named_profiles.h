/* The power-delay profiles that have names. */
#ifndef DM_CORE_CHANNEL_NAMED_PROFILES_H
#define DM_CORE_CHANNEL_NAMED_PROFILES_H

#include "core/base/util.h"

typedef struct {
    const char *name, *short_name, *source;
    const char *table; /* as a user's file would have it */
    bool hides_files;  /* or else a file of the same name is read in its place */
} dm_named_profile;

/* NULL past the last. */
const dm_named_profile *dm_named_profile_at(size_t index);
/* In any case, and with or without hyphens, underscores and spaces. NULL if there is none. */
const dm_named_profile *dm_named_profile_find(const char *typed);

#endif
