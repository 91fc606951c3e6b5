/* A power-delay profile as a user's file gives it. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_READER_H
#define DM_CORE_CHANNEL_PROFILE_FILE_READER_H

#include "core/channel/profile_file/sheet.h"

typedef struct {
    double delay_s, power;
} dm_path;

typedef struct {
    size_t count;
    dm_path paths[DM_MAX_PATHS];

    /* A file's line of sight is apart from its paths; its power is 0 if there is none. */
    dm_path direct;
    size_t direct_line;
    bool normalised; /* the file's delays are in RMS delay spreads */

    /* In a loaded profile, it is this share of one path's power. */
    size_t direct_path;
    double direct_share;
} dm_profile;

/* From a table or JSON, in the file's order and with its powers. `name` is for messages. */
dm_status dm_profile_parse(const char *name, const char *text, dm_profile *profile,
                           dm_warnings *warnings, dm_error *error);

#endif
