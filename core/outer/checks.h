/* A sparse matrix of zeros and ones, such as the parity checks of a code. */
#ifndef DM_CORE_OUTER_CHECKS_H
#define DM_CORE_OUTER_CHECKS_H

#include "core/base/util.h"

typedef struct {
    size_t rows, columns;
    uint32_t *starts; /* [rows + 1]: where each row begins in `ones` */
    uint32_t *ones;   /* the column of each one, row by row */
} dm_checks;

/* Allocates a matrix with room for this many ones, whose rows are all empty. The caller gives it to
 * dm_checks_free even if this fails. */
dm_status dm_checks_allocate(dm_checks *checks, size_t rows, size_t columns, size_t ones,
                             dm_error *error);
void dm_checks_free(dm_checks *checks);
/* Makes the transpose of a matrix. Its rows list their ones in ascending order. The caller gives it
 * to dm_checks_free even if this fails. */
dm_status dm_checks_transpose(const dm_checks *checks, dm_checks *transposed, dm_error *error);

static inline size_t dm_row_weight(const dm_checks *checks, size_t row)
{
    return checks->starts[row + 1] - checks->starts[row];
}

static inline const uint32_t *dm_row_begin(const dm_checks *checks, size_t row)
{
    return checks->ones + checks->starts[row];
}

static inline const uint32_t *dm_row_end(const dm_checks *checks, size_t row)
{
    return checks->ones + checks->starts[row + 1];
}

#endif
