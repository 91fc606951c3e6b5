/* Power-delay profiles. */
#ifndef DM_CORE_PROFILE_H
#define DM_CORE_PROFILE_H

#include "core/util.h"

enum { DM_MAX_PATHS = 512 };

typedef struct {
    double delay_s, power;
} dm_path;

/* In order of delay, with powers that add up to 1. */
typedef struct {
    size_t count;
    dm_path paths[DM_MAX_PATHS];
} dm_profile;

/* A built-in name or a file. `uniform:n` needs the bandwidth. */
dm_status dm_profile_load(const char *name, double bandwidth_hz, dm_profile *profile,
                          dm_error *error);
/* From a table's text; `name` is for messages. */
dm_status dm_profile_parse(const char *name, const char *text, dm_profile *profile,
                           dm_error *error);
dm_status dm_profile_normalise(const char *name, dm_profile *profile, dm_error *error);

#endif
