/* Reads NumPy's .npy files of numbers, in format versions 1 to 3, in either byte order, and in C or
 * Fortran order. Writes them in version 1. */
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
/* Reads a whole array of at most DM_NPY_MAX_NUMBERS. */
dm_status dm_npy_read(dm_input input, dm_array *array, dm_error *error);
/* Writes a complex128 array in C order, through dm_write_bytes. */
dm_status dm_npy_write(const dm_array *array, const char *path, dm_error *error);

/* ---- For a reader that takes the numbers itself ---- */

/* An open file, and what its header says of its numbers. */
typedef struct {
    const char *name;
    FILE *file;
    size_t most_numbers; /* a larger array is refused */

    /* dm_npy_read_header sets these. */
    char kind;    /* 'f', 'c', 'i' or 'u' */
    size_t bytes; /* of one real number */
    bool big_endian, fortran_order;
    size_t count;
} dm_npy_reader;

/* Reads the header into the reader and into the array's shape, and leaves the file at its first
 * number. */
dm_status dm_npy_read_header(dm_npy_reader *reader, dm_array *array, dm_error *error);

static inline size_t dm_npy_number_bytes(const dm_npy_reader *reader)
{
    return (reader->kind == 'c' ? 2 : 1) * reader->bytes;
}

/* The number that these bytes of the file hold. */
dm_complex dm_npy_number(const dm_npy_reader *reader, const unsigned char *bytes);
/* The place, in C order, of the number that the file holds at `index`. */
size_t dm_npy_place(const dm_npy_reader *reader, const dm_array *array, size_t index);
/* Refuses a file that holds `bytes` after its header, unless those are exactly its numbers. */
dm_status dm_npy_check_length(const dm_npy_reader *reader, const dm_array *array, size_t bytes,
                              dm_error *error);

#endif
