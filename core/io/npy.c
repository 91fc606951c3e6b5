#include "core/io/npy.h"
#include "core/io/foreign.h"
#include "core/io/output.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HEADER = 1 << 14, MAGIC_BYTES = 6 };

bool dm_looks_like_npy(const void *bytes, size_t size)
{
    return size >= MAGIC_BYTES && memcmp(bytes, "\x93NUMPY", MAGIC_BYTES) == 0;
}

/* `start` has the first `size` bytes of the file, and room for DM_SIGNATURE_BYTES. */
static dm_status refuse_other_file(const dm_npy_reader *r, unsigned char *start, size_t size,
                                   dm_error *error)
{
    const char *what = "is not a NumPy file";
    if (ferror(r->file))
        return DM_REFUSE(error, "cannot read %s: %s", r->name, strerror(errno));
    size += fread(start + size, 1, DM_SIGNATURE_BYTES - size, r->file);
    const dm_input beginning = {.name = r->name, .bytes = start, .size = size};
    DM_TRY(dm_refuse_foreign(beginning, DM_WANTS_ARRAY, error));
    if (!size)
        what = "is empty";
    else if (size < MAGIC_BYTES && start[0] == 0x93)
        what = "is cut off";
    else if (start[0] == 0x80)
        what = "is a pickle, which could run code and is never read";
    return DM_REFUSE(error, "%s %s; save the one array with numpy.save", r->name, what);
}

static dm_status read_header_text(dm_npy_reader *r, char header[MAX_HEADER], dm_error *error)
{
    enum { LONGEST_PREAMBLE = 12 }; /* the magic, the version and the header's length */
    unsigned char start[DM_SIGNATURE_BYTES] = {0};
    const size_t got = fread(start, 1, 10, r->file);
    if (!dm_looks_like_npy(start, got))
        return refuse_other_file(r, start, got, error);
    const int version = start[MAGIC_BYTES];
    if (got == 10 && (version < 1 || version > 3))
        return DM_REFUSE(error, "%s has version %d of NumPy's format, and 1 to 3 are read", r->name,
                         version);
    const bool whole = got == 10 && (version == 1 || fread(start + 10, 1, 2, r->file) == 2);
    size_t length = 0;
    for (size_t i = LONGEST_PREAMBLE; i-- > 8;)
        length = length << 8 | start[i];
    if (length >= MAX_HEADER)
        return DM_REFUSE(error, "%s has a header of more than the limit of %d bytes", r->name,
                         MAX_HEADER);
    if (!whole || fread(header, 1, length, r->file) != length)
        return DM_REFUSE(error, "%s is cut off, within its header", r->name);
    header[length] = '\0';
    return DM_OK;
}

/* What follows the key and its colon in a Python dictionary, or an empty text. */
static const char *value_of(const char *header, const char *key)
{
    const char *at = strstr(header, key);
    if (!at)
        return "";
    at += strlen(key);
    at += strspn(at, "'\" ");
    return *at == ':' ? at + 1 + strspn(at + 1, " ") : "";
}

static dm_status read_type(dm_npy_reader *r, const char *type, dm_error *error)
{
    if (*type == '[')
        return DM_REFUSE(error, "%s holds records; save a plain array of numbers", r->name);
    if (strlen(type) < 4 || !strchr("'\"", type[0]) || !strchr("<>|=", type[1]))
        return DM_REFUSE(error, "%s is damaged: its header names no type", r->name);
    r->big_endian = type[1] == '>';
    r->kind = type[2];
    if (r->kind == 'O')
        return DM_REFUSE(error,
                         "%s holds Python objects, as a pickle, which could run code and is never "
                         "read; save numpy.array(yours, dtype=complex)",
                         r->name);
    r->bytes = strtoul(type + 3, NULL, 10) / (r->kind == 'c' ? 2 : 1);
    const bool is_wide = r->bytes == 4 || r->bytes == 8;
    if (strchr("fc", r->kind)
            ? !is_wide
            : !strchr("iu", r->kind) || !(is_wide || r->bytes == 1 || r->bytes == 2))
        return DM_REFUSE(error,
                         "%s has the type %.*s; save it as real or complex numbers, in single or "
                         "double precision",
                         r->name, (int)dm_min(strcspn(type + 1, "'\""), 12), type + 1);
    return DM_OK;
}

static dm_status read_shape(dm_npy_reader *r, const char *text, dm_array *array, dm_error *error)
{
    double count = 1;
    const char *at = *text == '(' ? text + 1 + strspn(text + 1, " ") : "";
    while (*at >= '0' && *at <= '9' && array->axes < DM_NPY_MAX_AXES) {
        char *end;
        array->shape[array->axes] = strtoull(at, &end, 10);
        count *= (double)array->shape[array->axes++];
        at = end + strspn(end, "L, ");
    }
    if (*at != ')')
        return DM_REFUSE(error, "%s is damaged: its header has no shape of up to %d axes", r->name,
                         DM_NPY_MAX_AXES);
    dm_format(array->shape_text, sizeof array->shape_text, "%.*s", (int)(at + 1 - text), text);
    if (count > (double)r->most_numbers)
        return DM_REFUSE(error, "%s has the shape %s, more than the limit of %zu numbers", r->name,
                         array->shape_text, r->most_numbers);
    r->count = (size_t)count;
    return DM_OK;
}

dm_status dm_npy_read_header(dm_npy_reader *r, dm_array *array, dm_error *error)
{
    char header[MAX_HEADER];
    DM_TRY(read_header_text(r, header, error));
    DM_TRY(read_type(r, value_of(header, "descr"), error));
    const char *order = value_of(header, "fortran_order");
    r->fortran_order = strncmp(order, "True", 4) == 0;
    if (!r->fortran_order && strncmp(order, "False", 5) != 0)
        return DM_REFUSE(error, "%s is damaged: its header gives no order of the axes", r->name);
    return read_shape(r, value_of(header, "shape"), array, error);
}

static double decode(const dm_npy_reader *r, const unsigned char *bytes)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < r->bytes; i++)
        bits = bits << 8 | bytes[r->big_endian ? i : r->bytes - 1 - i];
    if (r->kind == 'u')
        return (double)bits;
    if (r->kind == 'i') {
        const int spare = 8 * (8 - (int)dm_max(r->bytes, 1));
        return (double)((int64_t)(bits << spare) >> spare);
    }
    if (r->bytes == 4)
        return (union {
                   uint32_t bits;
                   float value;
               }){.bits = (uint32_t)bits}
            .value;
    return (union {
               uint64_t bits;
               double value;
           }){.bits = bits}
        .value;
}

dm_complex dm_npy_number(const dm_npy_reader *r, const unsigned char *bytes)
{
    return dm_complex_of(decode(r, bytes), r->kind == 'c' ? decode(r, bytes + r->bytes) : 0);
}

size_t dm_npy_place(const dm_npy_reader *r, const dm_array *array, size_t index)
{
    if (!r->fortran_order)
        return index;
    size_t place = 0;
    for (size_t axis = 0; axis < array->axes; axis++) {
        place = place * array->shape[axis] + index % array->shape[axis];
        index /= array->shape[axis];
    }
    return place;
}

dm_status dm_npy_check_length(const dm_npy_reader *r, const dm_array *array, size_t bytes,
                              dm_error *error)
{
    const size_t each = dm_npy_number_bytes(r);
    if (bytes < r->count * each)
        return DM_REFUSE(error, "%s is cut off: it has %zu of the %zu numbers of its shape %s",
                         r->name, bytes / each, r->count, array->shape_text);
    if (bytes > r->count * each)
        return DM_REFUSE(error, "%s goes on after its array of shape %s; keep one array in a file",
                         r->name, array->shape_text);
    return DM_OK;
}

static dm_status read_numbers(const dm_npy_reader *r, dm_array *array, dm_error *error)
{
    const size_t each = dm_npy_number_bytes(r);
    array->numbers = malloc(dm_max(r->count, 1) * sizeof *array->numbers);
    if (!array->numbers)
        return DM_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < r->count; i++) {
        unsigned char bytes[16];
        if (fread_unlocked(bytes, 1, each, r->file) != each)
            return dm_npy_check_length(r, array, i * each, error);
        const dm_complex number = dm_npy_number(r, bytes);
        const size_t place = dm_npy_place(r, array, i);
        if (!isfinite(creal(number)) || !isfinite(cimag(number)))
            return DM_REFUSE(error,
                             "%s has a number that is not finite, at index %zu of its first axis",
                             r->name, array->axes ? place / (r->count / array->shape[0]) : 0);
        array->numbers[place] = number;
    }
    return dm_npy_check_length(r, array, r->count * each + (fgetc(r->file) != EOF), error);
}

dm_status dm_npy_read(dm_input input, dm_array *array, dm_error *error)
{
    *array = (dm_array){0};
    dm_npy_reader r = {.name = input.name, .most_numbers = DM_NPY_MAX_NUMBERS};
    DM_TRY(dm_input_open(input, &r.file, error));
    dm_status status = dm_npy_read_header(&r, array, error);
    if (status == DM_OK)
        status = read_numbers(&r, array, error);
    fclose(r.file);
    return status;
}

dm_status dm_npy_write(const dm_array *array, const char *path, dm_error *error)
{
    enum { PREAMBLE = 10, HEADER = 256 }; /* the header is padded with blanks to this many bytes */
    const char byte_order = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? '>' : '<';
    char dictionary[HEADER - PREAMBLE];
    size_t bytes = sizeof *array->numbers;
    dm_format(dictionary, sizeof dictionary,
              "{'descr': '%cc16', 'fortran_order': False, 'shape': (", byte_order);
    for (size_t axis = 0; axis < array->axes; axis++) {
        dm_append(dictionary, sizeof dictionary, "%zu, ", array->shape[axis]);
        bytes *= array->shape[axis];
    }
    dm_append(dictionary, sizeof dictionary, ")}%*s", (int)HEADER, "");
    dictionary[sizeof dictionary - 1] = '\n';

    const unsigned char preamble[PREAMBLE] = {
        0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, sizeof dictionary, 0};
    char *file = malloc(HEADER + bytes);
    if (!file)
        return DM_OUT_OF_MEMORY(error);
    memcpy(file, preamble, PREAMBLE);
    memcpy(file + PREAMBLE, dictionary, sizeof dictionary);
    memcpy(file + HEADER, array->numbers, bytes);
    const dm_status status = dm_write_bytes(path, file, HEADER + bytes, error);
    free(file);
    return status;
}
