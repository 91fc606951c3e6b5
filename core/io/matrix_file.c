#include "core/io/matrix_file.h"
#include "core/io/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static dm_status from_npy(dm_input input, size_t order, dm_complex *matrix, dm_error *error)
{
    dm_array array;
    dm_status status = dm_npy_read(input, &array, error);
    if (status == DM_OK && (array.axes != 2 || array.shape[0] != order || array.shape[1] != order))
        status = DM_REFUSE(error, "%s has the shape %s, and %zu antennas need (%zu, %zu)",
                           input.name, array.shape_text, order, order, order);
    if (status == DM_OK)
        memcpy(matrix, array.numbers, order * order * sizeof *matrix);
    free(array.numbers);
    return status;
}

/* Makes a table of [[1, 0.5], [0.5, 1]] and of [1 0.5; 0.5 1], with blanks between the numbers. */
static void open_brackets(char *text)
{
    char *at = text + strspn(text, " \t\n");
    if (*at != '[')
        return;
    const bool nested = at[1 + strspn(at + 1, " \t\n")] == '[';
    for (; *at; at++)
        if (*at == ']' || *at == ';')
            *at = '\n';
        else if (*at == '[' || *at == ',' || (nested && *at == '\n'))
            *at = ' ';
}

static bool is_imaginary_unit(char c)
{
    return c == 'i' || c == 'j' || c == 'I' || c == 'J';
}

/* Closes up "0.5 + 0.2i" and "1. +0.j", which would split into several fields, and opens "(1+0j)",
 * which would pass for the unit of the field before it. */
static void join_complex_parts(char *line)
{
    for (char *at = line; (at = strpbrk(at, "()"));)
        *at = ' ';
    char *to = line;
    for (const char *at = line; *at; *to++ = *at++) {
        const char *sign = at + strspn(at, " ");
        if (to == line || !(isdigit((unsigned char)to[-1]) || to[-1] == '.') ||
            (*sign != '+' && *sign != '-'))
            continue;
        const char *number = sign + 1 + strspn(sign + 1, " ");
        double unused;
        const char *end = dm_read_number(number, &unused);
        if (end && is_imaginary_unit(*end)) {
            *to++ = *sign;
            at = number;
        }
    }
    *to = '\0';
}

/* 0.5, 0.5-0.2j, 0.2i or 0.5+-0.2j, the last as numpy.savetxt writes it. */
static bool read_complex(const char *text, dm_complex *z)
{
    double re, im = 0;
    const char *at = dm_read_number(text, &re);
    if (at && is_imaginary_unit(*at)) {
        im = re;
        re = 0;
        at++;
    } else if (at && (*at == '+' || *at == '-')) {
        at = dm_read_number(at + (*at == '+'), &im);
        at = at && is_imaginary_unit(*at) ? at + 1 : NULL;
    }
    if (!at || *at)
        return false;
    *z = dm_complex_of(re, im);
    return true;
}

static dm_status read_entry(const dm_line *line, const char *field, dm_complex *z, dm_error *error)
{
    if (read_complex(field, z))
        return DM_OK;
    double value = 0;
    const dm_place place = {.file = line->name, .line = line->number, .what = "entry"};
    /* No entry of such a matrix is in the thousands, so a comma is a decimal one. */
    DM_TRY(dm_read_field(place, field, (dm_marks){.comma = true}, &value, error));
    *z = value;
    return DM_OK;
}

static bool is_entry(const char *field)
{
    dm_complex unused;
    return read_entry(&(dm_line){.name = ""}, field, &unused, NULL) == DM_OK;
}

/* Names, or the numbers 0, 1, 2, ... by which pandas heads columns. */
static bool is_heading(const dm_fields *fields, size_t order)
{
    const size_t count = dm_min(fields->count, DM_MAX_FIELDS), first = count > order;
    bool has_entry = false, counts = count >= order;
    for (size_t i = first; i < count; i++) {
        double number;
        has_entry |= is_entry(fields->at[i]);
        counts &= dm_read_quantity(fields->at[i], NULL, &number) && number == (double)(i - first);
    }
    return !has_entry || counts || (first && !*fields->at[0]);
}

static dm_status read_row(const dm_line *line, const dm_fields *fields, bool labelled, size_t order,
                          dm_complex *row, dm_error *error)
{
    const size_t first = fields->count == order + 1 && (labelled || !is_entry(fields->at[0]));
    if (fields->count != first + order)
        return DM_REFUSE(error,
                         "%s, line %zu: the row has %zu entries, and %zu antennas need %zu by %zu",
                         line->name, line->number, fields->count, order, order, order);
    for (size_t i = 0; i < order; i++)
        DM_TRY(read_entry(line, fields->at[first + i], &row[i], error));
    return DM_OK;
}

static dm_status from_table(dm_line line, size_t order, dm_complex *matrix, dm_error *error)
{
    dm_fields fields;
    size_t rows = 0;
    bool labelled = false; /* the heading leaves a corner above a column of labels */
    for (bool more;;) {
        DM_TRY(dm_next_line(&line, &more, error));
        if (!more)
            break;
        join_complex_parts(line.text);
        dm_split(line.text, dm_guess_separator(line.text), &fields);
        if (line.comment || !fields.count || dm_is_footnote(line.text))
            continue;
        if (!rows && is_heading(&fields, order)) {
            labelled = fields.count == order + 1 && !is_entry(fields.at[0]);
            continue;
        }
        if (rows == order)
            return DM_REFUSE(error,
                             "%s, line %zu: one row more than the %zu that its antennas need",
                             line.name, line.number, order);
        DM_TRY(read_row(&line, &fields, labelled, order, matrix + order * rows++, error));
    }
    if (rows < order)
        return DM_REFUSE(error, "%s has %zu rows of numbers, and %zu antennas need %zu by %zu",
                         line.name, rows, order, order, order);
    return DM_OK;
}

static dm_status from_memory(dm_input input, size_t order, dm_complex *matrix, dm_error *error)
{
    const bool is_archive = input.size >= 4 && memcmp(input.bytes, "PK\3\4", 4) == 0;
    if (dm_looks_like_npy(input.bytes, input.size) || is_archive)
        return from_npy(input, order, matrix, error);
    char *text;
    DM_TRY(dm_input_text(input, &text, error));
    open_brackets(text);
    const dm_status status =
        from_table((dm_line){.name = input.name, .next = text}, order, matrix, error);
    free(text);
    return status;
}

dm_status dm_matrix_read(dm_input input, size_t order, dm_complex *matrix, dm_error *error)
{
    char *read = NULL;
    if (!input.bytes) { /* once, since it may be a pipe */
        DM_TRY(dm_read_bytes(input.name, &read, &input.size, error));
        input.bytes = read;
    }
    const dm_status status = from_memory(input, order, matrix, error);
    free(read);
    return status;
}
