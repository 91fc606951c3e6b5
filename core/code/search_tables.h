/* Builds the tables of the code search. */
#ifndef DM_CORE_CODE_SEARCH_TABLES_H
#define DM_CORE_CODE_SEARCH_TABLES_H

#include "core/backend/device.h"

/* Fills in the sizes and the tables of `args`, and puts the tables on `device`. The dense table is
 * left out if `dense` is false, or if `size` is large. */
void dm_search_tables(dm_device *device, size_t size, size_t entries, bool dense,
                      dm_search_args *args);

/* Lists the units, which are the u from 1 to size / 2 that are coprime to `size`, and returns their
 * number. `units` may be NULL. */
size_t dm_search_units(size_t size, uint32_t *units);
/* Writes the cost of one sine to costs[x], for x from 1 to size - 1. */
void dm_search_costs(size_t size, uint32_t *costs);

#endif
