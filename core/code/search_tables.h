/* The tables of the code search, on the host. */
#ifndef DM_CORE_CODE_SEARCH_TABLES_H
#define DM_CORE_CODE_SEARCH_TABLES_H

#include "core/backend/device.h"

/* Fills in the sizes and tables of `args`, held by `device`. With `dense` unset, or for a large
 * size, there is no dense table. */
void dm_search_tables(dm_device *device, size_t size, size_t entries, bool dense,
                      dm_search_args *args);

/* The u from 1 to size / 2 that are coprime to the size; returns how many. `units` may be NULL. */
size_t dm_search_units(size_t size, uint32_t *units);

#endif
