/* An alist file gives its matrix twice: column by column, and then row by row. Each of the two is
 * called a side here. Both are read in full, and must agree. */
#include "core/outer/alist.h"
#include "core/outer/number_lines.h"
#include "diffmimo/ldpc.h"

#include <stdlib.h>

typedef struct {
    const char *name, *other_name; /* "column" and "row", or the reverse */
    uint32_t count, greatest_weight;
    size_t weights_line;
    size_t *list_lines; /* [count]: the line of each list */
    dm_checks lists;    /* has a row for each list; its starts come from the weights */
} side;

typedef struct {
    dm_number_lines lines;
    side columns, rows;
} reader;

/* Refuses the file, with a message that begins with its name and the number of a line. */
#define REFUSE_LINE(r, line, error, format, ...)                                                   \
    DM_REFUSE(error, "%.250s, line %zu: " format, (r)->lines.name, line, __VA_ARGS__)

static dm_status refuse_end(const reader *r, const char *missing, dm_error *error)
{
    return REFUSE_LINE(r, r->lines.line, error, "the file is cut off here, before %s", missing);
}

/* Reads the present line, which must hold one number for the columns and one for the rows. */
static dm_status read_pair(reader *r, const char *what, uint32_t pair[2], dm_error *error)
{
    size_t count = 0;
    for (uint32_t number; dm_line_goes_on(&r->lines); count++) {
        DM_TRY(dm_take_number(&r->lines, &number, error));
        pair[dm_min(count, 1)] = number;
    }
    if (count != 2)
        return REFUSE_LINE(r, r->lines.line, error,
                           "expected two numbers, %s of a binary alist matrix, and found %zu", what,
                           count);
    return DM_OK;
}

static dm_status read_header(reader *r, dm_error *error)
{
    uint32_t sizes[2], weights[2];
    do {
        if (!dm_next_number_line(&r->lines))
            return DM_REFUSE(error, "%.300s has no numbers, so it is no alist file", r->lines.name);
    } while (!dm_begins_with_digit(&r->lines));
    DM_TRY(read_pair(r, "the columns and the rows", sizes, error));
    if (!sizes[0] || !sizes[1] || dm_max(sizes[0], sizes[1]) > DM_MOST_LDPC_BITS)
        return REFUSE_LINE(
            r, r->lines.line, error,
            "the matrix has %u columns and %u rows; each must be from 1 to the limit "
            "of %d",
            sizes[0], sizes[1], DM_MOST_LDPC_BITS);
    if (!dm_next_number_line(&r->lines))
        return refuse_end(r, "the greatest weights", error);
    DM_TRY(read_pair(r, "the greatest weights of a column and of a row", weights, error));
    r->columns = (side){
        .name = "column", .other_name = "row", .count = sizes[0], .greatest_weight = weights[0]};
    r->rows = (side){
        .name = "row", .other_name = "column", .count = sizes[1], .greatest_weight = weights[1]};
    return DM_OK;
}

/* Reads a side's weights, which may go on over several lines, into weights[count]. */
static dm_status read_weights(reader *r, side *s, uint32_t *weights, dm_error *error)
{
    size_t found = 0, on_first_line = 0;
    while (found < s->count) {
        if (!dm_next_number_line(&r->lines))
            return refuse_end(r, "the end of the weights", error);
        if (!found)
            s->weights_line = r->lines.line;
        for (uint32_t weight; dm_line_goes_on(&r->lines); found++) {
            DM_TRY(dm_take_number(&r->lines, &weight, error));
            weights[dm_min(found, s->count - 1)] = weight;
        }
        on_first_line = on_first_line ? on_first_line : found;
    }
    if (found > s->count)
        return REFUSE_LINE(r, s->weights_line, error, "there are %zu weights for the %u %ss",
                           on_first_line, s->count, s->name);
    return DM_OK;
}

static dm_status lay_out_lists(const reader *r, side *s, const uint32_t *weights,
                               size_t other_count, dm_error *error)
{
    uint64_t ones = 0;
    for (size_t i = 0; i < s->count; i++) {
        if (weights[i] > s->greatest_weight)
            return REFUSE_LINE(r, s->weights_line, error,
                               "%s %zu has the weight %u, but the greatest was given as %u",
                               s->name, i + 1, weights[i], s->greatest_weight);
        ones += weights[i];
    }
    if (ones > DM_MOST_LDPC_ONES)
        return REFUSE_LINE(r, s->weights_line, error,
                           "the matrix has more ones than the limit of %d", DM_MOST_LDPC_ONES);
    DM_TRY(dm_checks_allocate(&s->lists, s->count, other_count, ones, error));
    for (size_t i = 0; i < s->count; i++)
        s->lists.starts[i + 1] = s->lists.starts[i] + weights[i];
    return DM_OK;
}

static dm_status open_side(reader *r, side *s, size_t other_count, dm_error *error)
{
    uint32_t *weights = calloc(s->count, sizeof *weights);
    s->list_lines = calloc(s->count, sizeof *s->list_lines);
    dm_status status =
        weights && s->list_lines ? read_weights(r, s, weights, error) : DM_OUT_OF_MEMORY(error);
    if (status == DM_OK)
        status = lay_out_lists(r, s, weights, other_count, error);
    free(weights);
    return status;
}

/* Moves past the next line if that has nothing but zeros. */
static void skip_padding_line(dm_number_lines *lines)
{
    dm_number_lines ahead = *lines;
    bool is_padding = dm_next_number_line(&ahead);
    for (uint32_t number; is_padding && dm_line_goes_on(&ahead);)
        is_padding = dm_take_number(&ahead, &number, NULL) == DM_OK && number == 0;
    if (is_padding)
        *lines = ahead;
}

static int compare_numbers(const void *a, const void *b)
{
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

/* Reads the present line as list number i, from 0, and sorts it. */
static dm_status read_list(reader *r, side *s, size_t i, dm_error *error)
{
    const size_t line = r->lines.line, weight = dm_row_weight(&s->lists, i);
    uint32_t *list = s->lists.ones + s->lists.starts[i];
    size_t found = 0;
    while (dm_line_goes_on(&r->lines)) {
        uint32_t number;
        DM_TRY(dm_take_number(&r->lines, &number, error));
        if (number > s->lists.columns)
            return REFUSE_LINE(r, line, error, "%s %zu lists %s %u, and the matrix has only %zu",
                               s->name, i + 1, s->other_name, number, s->lists.columns);
        if (number && found < weight)
            list[found] = number - 1;
        found += number != 0;
    }
    if (found != weight)
        return REFUSE_LINE(r, line, error,
                           "%s %zu lists %zu %ss, but line %zu gives it the weight %zu%s", s->name,
                           i + 1, found, s->other_name, s->weights_line, weight,
                           *r->lines.at ? "" : "; the file may be cut off");
    qsort(list, weight, sizeof *list, compare_numbers);
    for (size_t k = 1; k < weight; k++)
        if (list[k] == list[k - 1])
            return REFUSE_LINE(r, line, error, "%s %zu lists %s %u twice", s->name, i + 1,
                               s->other_name, list[k] + 1);
    return DM_OK;
}

/* An empty list has a line of zeros in a padded file, and otherwise a blank line or none. */
static dm_status read_lists(reader *r, side *s, dm_error *error)
{
    for (size_t i = 0; i < s->count; i++) {
        if (!dm_row_weight(&s->lists, i)) {
            skip_padding_line(&r->lines);
            continue;
        }
        if (!dm_next_number_line(&r->lines))
            return REFUSE_LINE(r, r->lines.line, error,
                               "the file is cut off here, before the list of %s %zu of %u", s->name,
                               i + 1, s->count);
        s->list_lines[i] = r->lines.line;
        DM_TRY(read_list(r, s, i, error));
    }
    return DM_OK;
}

/* Refuses a one of the rows' side that the columns' side lacks. Both sides have equally many ones,
 * so they are otherwise the same. */
static dm_status check_sides_agree(const reader *r, dm_error *error)
{
    const dm_checks *rows = &r->rows.lists, *columns = &r->columns.lists;
    for (uint32_t row = 0; row < rows->rows; row++)
        for (const uint32_t *one = dm_row_begin(rows, row); one < dm_row_end(rows, row); one++) {
            if (bsearch(&row, dm_row_begin(columns, *one), dm_row_weight(columns, *one), sizeof row,
                        compare_numbers))
                continue;
            const size_t line = r->columns.list_lines[*one];
            return REFUSE_LINE(r, r->rows.list_lines[row], error,
                               "row %u lists column %u, but on line %zu that column lacks the row",
                               row + 1, *one + 1, line ? line : r->columns.weights_line);
        }
    return DM_OK;
}

static dm_status read_matrix(reader *r, dm_error *error)
{
    DM_TRY(read_header(r, error));
    DM_TRY(open_side(r, &r->columns, r->rows.count, error));
    DM_TRY(open_side(r, &r->rows, r->columns.count, error));
    const uint32_t in_columns = r->columns.lists.starts[r->columns.count];
    const uint32_t in_rows = r->rows.lists.starts[r->rows.count];
    if (in_columns != in_rows)
        return REFUSE_LINE(r, r->rows.weights_line, error,
                           "the rows' weights add up to %u, and the columns' on line %zu to %u",
                           in_rows, r->columns.weights_line, in_columns);
    DM_TRY(read_lists(r, &r->columns, error));
    DM_TRY(read_lists(r, &r->rows, error));
    while (dm_next_number_line(&r->lines))
        if (dm_begins_with_digit(&r->lines))
            return REFUSE_LINE(r, r->lines.line, error, "there are more lists than the %u rows'",
                               r->rows.count);
    return check_sides_agree(r, error);
}

dm_status dm_alist_parse(const char *name, const char *text, dm_checks *checks, dm_error *error)
{
    reader r = {.lines = {.name = name, .at = text}};
    const dm_status status = read_matrix(&r, error);
    *checks = r.rows.lists;
    dm_checks_free(&r.columns.lists);
    free(r.columns.list_lines);
    free(r.rows.list_lines);
    return status;
}
