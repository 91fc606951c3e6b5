/* Finds the columns of a sheet that hold a profile's paths, and checks that its rows are one
 * profile. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_COLUMNS_H
#define DM_CORE_CHANNEL_PROFILE_FILE_COLUMNS_H

#include "core/channel/profile_file/sheet.h"

typedef struct {
    size_t delay, power;
    /* A column that gives the power again, in dB or linear, and must agree with `power`. It equals
     * `power` if there is no such column. */
    size_t second_power;
} dm_path_columns;

/* Finds the columns of the delay and the power. It refuses a heading of those columns that it does
 * not understand, and warns of such a heading over any other column. */
dm_status dm_find_path_columns(dm_sheet *sheet, dm_path_columns *found, dm_warnings *warnings,
                               dm_error *error);
/* Refuses a row that is not a path, or that begins another profile. `delays` has the delay of each
 * row. */
dm_status dm_check_one_profile(const dm_sheet *sheet, const double *delays, dm_error *error);

#endif
