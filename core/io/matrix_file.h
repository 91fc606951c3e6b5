/* Reads a user's square matrix from a .npy file, a table, or rows in brackets as Python, MATLAB and
 * Julia print them. */
#ifndef DM_CORE_IO_MATRIX_FILE_H
#define DM_CORE_IO_MATRIX_FILE_H

#include "core/io/npy.h"

/* Reads a matrix into the row-major `matrix`, and refuses one that is not `order` by `order`. */
dm_status dm_matrix_read(dm_input input, size_t order, dm_complex *matrix, dm_error *error);

#endif
