#include "core/outer/checks.h"

#include <stdlib.h>

dm_status dm_checks_allocate(dm_checks *checks, size_t rows, size_t columns, size_t ones,
                             dm_error *error)
{
    *checks = (dm_checks){.rows = rows,
                          .columns = columns,
                          .starts = calloc(rows + 1, sizeof *checks->starts),
                          .ones = calloc(ones + 1, sizeof *checks->ones)};
    return checks->starts && checks->ones ? DM_OK : DM_OUT_OF_MEMORY(error);
}

void dm_checks_free(dm_checks *checks)
{
    free(checks->starts);
    free(checks->ones);
    *checks = (dm_checks){0};
}

dm_status dm_checks_transpose(const dm_checks *checks, dm_checks *transposed, dm_error *error)
{
    const size_t ones = checks->starts[checks->rows];
    DM_TRY(dm_checks_allocate(transposed, checks->columns, checks->rows, ones, error));
    /* Each new row's start is first set to its end, and moves back as the row is filled. */
    uint32_t *starts = transposed->starts;
    for (size_t i = 0; i < ones; i++)
        starts[checks->ones[i]]++;
    for (size_t column = 0; column < checks->columns; column++)
        starts[column + 1] += starts[column];
    for (size_t row = checks->rows; row-- > 0;)
        for (const uint32_t *one = dm_row_begin(checks, row); one < dm_row_end(checks, row); one++)
            transposed->ones[--starts[*one]] = (uint32_t)row;
    return DM_OK;
}
