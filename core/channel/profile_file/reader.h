/* Reads a power-delay profile from a user's file. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_READER_H
#define DM_CORE_CHANNEL_PROFILE_FILE_READER_H

#include "core/channel/profile_file/sheet.h"

typedef struct {
    double delay_s, power;
} dm_path;

typedef struct {
    size_t count;
    dm_path paths[DM_MAX_PATHS];

    /* The line of sight that a file gives apart from its paths, and the line of the file that gives
     * it. The power is 0 if there is none. */
    dm_path direct;
    size_t direct_line;
    bool normalised; /* the file's delays are in units of the RMS delay spread */

    /* Once the profile is loaded, the line of sight is the share `direct_share` of the power of
     * path number `direct_path`. */
    size_t direct_path;
    double direct_share;
} dm_profile;

/* Reads a profile from the text of a table or of JSON. The paths keep the file's order, and their
 * powers are not normalised. `name` stands for the file in messages. */
dm_status dm_profile_parse(const char *name, const char *text, dm_profile *profile,
                           dm_warnings *warnings, dm_error *error);

#endif
