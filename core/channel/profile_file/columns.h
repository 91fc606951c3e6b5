/* Which columns and rows of a sheet are one profile's paths. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_COLUMNS_H
#define DM_CORE_CHANNEL_PROFILE_FILE_COLUMNS_H

#include "core/channel/profile_file/sheet.h"

typedef struct {
    size_t delay, power;
    size_t second_power; /* the same in dB or linear, which must agree; `power` if there is none */
} dm_path_columns;

/* Refuses a heading of those columns that is not understood, and warns of any other. */
dm_status dm_find_path_columns(dm_sheet *sheet, dm_path_columns *found, dm_warnings *warnings,
                               dm_error *error);
/* Refuses a row that is no path, or that begins another profile. `delays` has one for each row. */
dm_status dm_check_one_profile(const dm_sheet *sheet, const double *delays, dm_error *error);

#endif
