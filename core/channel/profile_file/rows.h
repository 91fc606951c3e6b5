/* Removes the rows of a profile's sheet that are not paths: totals, and the zeros that pad a list
 * of rays. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_ROWS_H
#define DM_CORE_CHANNEL_PROFILE_FILE_ROWS_H

#include "core/channel/profile_file/columns.h"

/* Takes the rows of totals and averages out of the sheet. Where a row could be either a total or a
 * path, a warning names its line and says which it was taken for. */
void dm_drop_totals(dm_sheet *sheet, dm_path_columns columns, dm_warnings *warnings);
/* Takes out the rows whose linear power is 0, unless no row would be left. */
void dm_drop_padding(dm_sheet *sheet, dm_path_columns columns);

#endif
