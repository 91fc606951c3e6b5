/* Reads NumPy's .npy files of numbers, in format versions 1 to 3, in either byte order, and in C or
 * Fortran order. */
#ifndef DM_CORE_IO_NPY_H
#define DM_CORE_IO_NPY_H

#include "core/base/matrix.h"
#include "core/io/input.h"

enum { DM_NPY_MAX_AXES = 8, DM_NPY_MAX_NUMBERS = 1 << 24 };

typedef struct {
    size_t axes, shape[DM_NPY_MAX_AXES];
    char shape_text[128]; /* the shape as Python prints it, for messages */
    /* All finite, and in C order. The caller frees them, even if reading fails. */
    dm_complex *numbers;
} dm_array;

bool dm_looks_like_npy(const void *bytes, size_t size);
dm_status dm_npy_read(dm_input input, dm_array *array, dm_error *error);

#endif
