#include "core/io/matrix_file.h"
#include "core/io/foreign.h"
#include "core/io/matrix_text.h"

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

static dm_status read_entry(dm_place place, const char *field, dm_complex *z, dm_error *error)
{
    if (dm_is_parenthesised(field))
        return dm_refuse_parenthesised(place, field + 1, strcspn(field + 1, "}"), error);
    if (dm_read_complex(field, z))
        return DM_OK;
    double value = 0;
    /* No entry of a correlation matrix is in the thousands, so a comma is a decimal mark. */
    DM_TRY(dm_read_field(place, field, (dm_marks){.comma = true}, &value, error));
    *z = value;
    return DM_OK;
}

static bool is_entry(const char *field)
{
    dm_complex unused;
    return dm_is_parenthesised(field) ||
           read_entry((dm_place){.file = "", .what = ""}, field, &unused, NULL) == DM_OK;
}

/* Whether a row is a heading: it has names, or the numbers 0, 1, 2, ... by which pandas heads
 * columns. */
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

/* Whether a line is a footnote, and not a row whose label only begins as a footnote does. */
static bool is_footnote(const char *line, const dm_fields *fields, size_t order)
{
    const bool is_row =
        fields->count == order + 1 && is_entry(fields->at[1]) && is_entry(fields->at[order]);
    return dm_is_footnote(line) && !is_row;
}

static dm_status read_row(dm_place place, const dm_fields *fields, bool labelled, size_t order,
                          dm_complex *row, dm_error *error)
{
    const size_t first = fields->count == order + 1 && (labelled || !is_entry(fields->at[0]));
    if (fields->count != first + order)
        return DM_REFUSE(error,
                         "%s, line %zu: the row has %zu entries, and %zu antennas need %zu by %zu",
                         place.file, place.line, fields->count, order, order, order);
    for (size_t i = 0; i < order; i++)
        DM_TRY(read_entry(place, fields->at[first + i], &row[i], error));
    return DM_OK;
}

/* A text as its file has it, and as a table. The two have their characters at the same offsets. */
typedef struct {
    const char *original;
    char *table;
    /* `original` has `line_ends` line ends before the offset `counted`. */
    size_t counted, line_ends;
} matrix_text;

/* The number, in the file, of the line on which this line of the table ends. */
static size_t line_in_file(matrix_text *text, const dm_line *line)
{
    const size_t end = line->next ? (size_t)(line->next - 1 - text->table) : strlen(text->table);
    for (; text->counted < end; text->counted++)
        text->line_ends += text->original[text->counted] == '\n';
    return 1 + text->line_ends;
}

static dm_status from_table(const char *name, matrix_text *text, size_t order, dm_complex *matrix,
                            dm_error *error)
{
    dm_line line = {.name = name, .next = text->table};
    dm_fields fields;
    size_t rows = 0;
    bool labelled = false; /* the heading leaves a corner above a column of labels */
    bool has_hidden_row = false;
    for (bool more;;) {
        DM_TRY(dm_next_line(&line, &more, error));
        if (!more)
            break;
        dm_tidy_entries(line.text, order);
        const char separator = dm_guess_separator(line.text);
        dm_split(line.text, separator, &fields);
        has_hidden_row |= line.comment && fields.count >= order && is_entry(fields.at[order - 1]);
        if (line.comment || !fields.count || is_footnote(line.text, &fields, order))
            continue;
        if (!rows && is_heading(&fields, order)) {
            labelled = fields.count == order + 1 && !is_entry(fields.at[0]);
            continue;
        }
        const dm_place place = {.file = name, .line = line_in_file(text, &line), .what = "entry"};
        if (rows == order)
            return DM_REFUSE(error,
                             "%s, line %zu: one row more than the %zu that its antennas need", name,
                             place.line, order);
        if (separator == '\t' && dm_filled_fields(&fields) >= order)
            dm_drop_empty_fields(&fields); /* of columns that are aligned by several tabs */
        DM_TRY(read_row(place, &fields, labelled, order, matrix + order * rows++, error));
    }
    if (rows < order)
        return DM_REFUSE(error, "%s has %zu rows of numbers, and %zu antennas need %zu by %zu%s",
                         name, rows, order, order, order,
                         has_hidden_row ? "; a line that begins with # or % is a comment" : "");
    return DM_OK;
}

static dm_status from_text(const char *name, const char *original, size_t order, dm_complex *matrix,
                           dm_error *error)
{
    const char *start = original + strspn(original, " \t\n");
    if (*start == '{' && strchr(start, ':') && !strchr(start, '['))
        return DM_REFUSE(
            error,
            "%s is a JSON object, and a matrix is a list of rows; from pandas, write it "
            "with to_json(orient='values') or to_csv",
            name);
    matrix_text text = {.original = original, .table = strdup(original)};
    if (!text.table)
        return DM_OUT_OF_MEMORY(error);
    dm_status status = dm_open_brackets(name, text.table, error);
    if (status == DM_OK)
        status = from_table(name, &text, order, matrix, error);
    free(text.table);
    return status;
}

static dm_status from_memory(dm_input input, size_t order, dm_complex *matrix, dm_error *error)
{
    if (dm_looks_like_npy(input.bytes, input.size))
        return from_npy(input, order, matrix, error);
    DM_TRY(dm_refuse_foreign(input, DM_WANTS_ARRAY, error));
    char *text;
    DM_TRY(dm_input_text(input, &text, error));
    const dm_status status = from_text(input.name, text, order, matrix, error);
    free(text);
    return status;
}

dm_status dm_matrix_read(dm_input input, size_t order, dm_complex *matrix, dm_error *error)
{
    char *read = NULL;
    if (!input.bytes) { /* a file is read only once, since it may be a pipe */
        DM_TRY(dm_read_bytes(input.name, &read, &input.size, error));
        input.bytes = read;
    }
    const dm_status status = from_memory(input, order, matrix, error);
    free(read);
    return status;
}
