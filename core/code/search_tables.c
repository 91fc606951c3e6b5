#include "core/code/search_tables.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_DENSE_CELLS = 4 << 20 };

size_t dm_search_units(size_t size, uint32_t *units)
{
    size_t count = 0;
    for (uint32_t u = 1; u <= size / 2; u++) {
        if (dm_common_divisor((uint32_t)size, u) != 1)
            continue;
        if (units)
            units[count] = u;
        count++;
    }
    return count;
}

void dm_search_costs(size_t size, uint32_t *costs)
{
    for (size_t x = 1; x <= size / 2; x++)
        costs[x] = costs[size - x] =
            (uint32_t)lround(ldexp(-log2(sin(M_PI * (double)x / (double)size)), DM_COST_BITS));
}

void dm_search_tables(dm_device *device, size_t size, size_t entries, bool dense,
                      dm_search_args *args)
{
    const size_t count = dm_search_units(size, NULL), pitch = count + DM_LANES;
    const size_t cells = dense && size / 2 * pitch <= MAX_DENSE_CELLS ? size / 2 * pitch : 0;
    const size_t row = dm_search_pitch(size);
    const size_t transposed_cells = cells && size <= DM_SMALL_SEARCH ? count * row : 0;
    uint32_t *units = calloc(pitch + size + cells + transposed_cells, sizeof *units);
    if (!units) {
        device->exhausted = true;
        return;
    }
    uint32_t *costs = units + pitch, *table = costs + size;
    dm_search_units(size, units);
    for (size_t i = count; i < pitch; i++)
        units[i] = units[count - 1];
    dm_search_costs(size, costs);
    for (size_t i = 0; i < cells; i++)
        table[i] = costs[units[i % pitch] * (i / pitch + 1) % size];
    uint32_t *by_unit = table + cells;
    for (size_t i = 0; i < transposed_cells; i++)
        by_unit[i] = i % row < size / 2 ? table[i % row * pitch + i / row] : 0;
    *args = (dm_search_args){.entries = entries,
                             .size = size,
                             .unit_count = count,
                             .units = dm_device_copy(device, units, pitch * sizeof *units),
                             .costs = dm_device_copy(device, costs, size * sizeof *costs),
                             .dense = cells ? dm_device_copy(device, table, cells * sizeof *table)
                                            : NULL};
    if (transposed_cells)
        args->by_unit = dm_device_copy(device, by_unit, transposed_cells * sizeof *by_unit);
    free(units);
}
