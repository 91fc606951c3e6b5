/* Reads the rows under a header, in a table that has a row for each path. */
#include "core/channel/profile_file/sheet.h"

#include <ctype.h>
#include <string.h>

/* Returns the header's own separator, unless another one parts the first row into more numbers. */
static char choose_separator(const dm_line *header, const dm_line *row)
{
    dm_fields fields;
    const char own = dm_guess_separator(header->text);
    dm_split_row(row->text, own, &fields);
    if (dm_count_numbers(&fields) >= 2 && (own != ' ' || !strstr(row->text, ", ")))
        return own;
    const char other = dm_guess_separator(row->text);
    dm_split_row(row->text, other, &fields);
    return (char)(dm_count_numbers(&fields) >= 2 ? other : own);
}

/* Applies a line of units. If it has one unit for each column, they go by position. Otherwise each
 * unit goes to the columns that it can belong to. */
static void apply_units(dm_sheet *sheet, const dm_line *line)
{
    dm_fields fields;
    dm_split(line->text, dm_guess_separator(line->text), &fields);
    for (size_t c = 0; c < sheet->columns; c++) {
        dm_units named = {0}, *units = &sheet->headings[c].units;
        dm_read_units(fields.count == sheet->columns ? fields.at[c] : line->text, &named);
        if (sheet->headings[c].column == DM_COLUMN_DELAY && named.seconds > 0) {
            units->contradictory |= units->seconds > 0 && units->seconds != named.seconds;
            units->seconds = named.seconds;
        } else if (sheet->headings[c].column != DM_COLUMN_DELAY) {
            units->decibels |= named.decibels;
            units->linear |= named.linear;
            units->contradictory |= units->decibels && units->linear;
        }
        units->contradictory |= named.contradictory;
    }
}

/* R, pandas and a "#" that was taken for a comment leave the rows' numbers without a heading. */
static void add_unheaded_index(dm_sheet *sheet)
{
    memmove(sheet->headings + 1, sheet->headings, sheet->columns * sizeof *sheet->headings);
    sheet->headings[0] = dm_read_heading("");
    sheet->heading_lines[sheet->columns++] = sheet->heading_lines[0];
}

typedef struct {
    char separator;
    bool unheaded_index;
    double first_index;
    bool runs_of_tabs; /* several tabs in a row only align the columns, and hold no empty field */
} row_format;

static void split_row(const dm_line *line, row_format format, dm_fields *fields)
{
    dm_split_row(line->text, format.separator, fields);
    if (format.runs_of_tabs)
        dm_drop_empty_fields(fields);
}

/* Tabs align the columns if every row has as many filled fields as the header. */
static dm_status find_runs_of_tabs(dm_line line, row_format *format, dm_error *error)
{
    dm_fields fields;
    dm_split(line.text, '\t', &fields);
    const size_t headings = dm_filled_fields(&fields);
    format->runs_of_tabs = format->separator == '\t' && headings >= 2;
    for (bool more = format->runs_of_tabs; more && format->runs_of_tabs;) {
        DM_TRY(dm_next_content(&line, &more, error));
        dm_split(line.text, '\t', &fields);
        if (more && dm_looks_like_data(&line))
            format->runs_of_tabs = dm_filled_fields(&fields) == headings;
    }
    return DM_OK;
}

/* A copy of the header with one tab for each run of them, and none at its start. */
static dm_line with_single_tabs(const dm_line *header)
{
    dm_line single = *header;
    char *to = single.text;
    for (const char *from = header->text + strspn(header->text, " \t"); *from; from++)
        if (*from != '\t' || from[1 + strspn(from + 1, " ")] != '\t')
            *to++ = *from;
    *to = '\0';
    return single;
}

static bool is_delay_or_power(dm_column column)
{
    return column == DM_COLUMN_DELAY || column == DM_COLUMN_POWER;
}

/* A path's label may begin as a footnote does, as in "Source,0,-3". The line is then a row if it
 * has numbers for its delay and its power. One number is enough where it cannot be part of a
 * sentence, so that a row with a bad field is reported. */
static bool is_footnote(const dm_sheet *sheet, const dm_line *line, row_format format)
{
    if (!dm_is_footnote(line->text))
        return false;
    if (is_delay_or_power(sheet->headings[0].column))
        return true; /* there is no column for a label */
    dm_fields fields;
    split_row(line, format, &fields);
    size_t numbers = 0;
    double unused;
    for (size_t c = 0; c < dm_min(fields.count, sheet->columns); c++)
        if (is_delay_or_power(sheet->headings[c].column))
            numbers += dm_glance_at_number(fields.at[c], &unused);
    const bool has_plain_label = format.separator != ' ' && !strchr(fields.at[0], ':');
    return numbers < (has_plain_label ? 1U : 2U);
}

/* Notes a comment such as "#2,310,-1.5", which may be meant as a path with the label #2. */
static void note_hidden_row(dm_sheet *sheet, const dm_line *comment, const dm_line *header)
{
    dm_fields headings, fields;
    const char separator = dm_guess_separator(header->text);
    dm_split(header->text, separator, &headings);
    dm_split_row(comment->text, separator, &fields);
    const dm_column first = dm_read_heading(headings.at[0]).column;
    if (!sheet->hidden_row && isdigit((unsigned char)comment->text[0]) &&
        dm_count_numbers(&fields) >= 3 && !is_delay_or_power(first))
        sheet->hidden_row = comment->number;
}

/* Moves to the next line that is no comment. */
static dm_status next_row(dm_sheet *sheet, const dm_line *header, dm_line *line, bool *more,
                          dm_error *error)
{
    DM_TRY(dm_next_line(line, more, error));
    while (*more && line->comment) {
        note_hidden_row(sheet, line, header);
        DM_TRY(dm_next_line(line, more, error));
    }
    return DM_OK;
}

static dm_status add_row(dm_sheet *sheet, const dm_line *line, row_format format, dm_error *error)
{
    dm_fields fields;
    split_row(line, format, &fields);
    if (fields.count == 1 && strchr(line->text, '#'))
        return DM_REFUSE(error,
                         "%s, line %zu: in '%.60s', the # begins a comment; remove it, or put "
                         "the label in quotes",
                         sheet->name, line->number, line->text);
    const bool blanks = format.separator == ' ';
    /* Between blanks, a tap's number that spans two rows leaves no trace in the second. */
    const size_t shift = blanks && fields.count + 1 == sheet->columns &&
                         sheet->headings[0].column == DM_COLUMN_INDEX &&
                         sheet->headings[fields.count].column == DM_COLUMN_FADING &&
                         !dm_is_numeric(fields.at[fields.count - 1]);
    double index;
    const bool misnumbered =
        format.unheaded_index && !(dm_read_quantity(fields.at[0], NULL, &index) &&
                                   index == format.first_index + (double)sheet->rows);
    if (fields.count > sheet->columns || (blanks && fields.count + shift < sheet->columns) ||
        misnumbered)
        return DM_REFUSE(error,
                         "%s, line %zu: '%.60s' has %zu values under a header of %zu columns; "
                         "separate both alike, and use semicolons if numbers have decimal commas",
                         sheet->name, line->number, line->text, fields.count,
                         sheet->columns - format.unheaded_index);
    const size_t row = sheet->rows;
    for (size_t c = 0; c < sheet->columns; c++) {
        const bool filled = c >= shift && c - shift < fields.count;
        DM_TRY(
            dm_sheet_put(sheet, row, c, filled ? fields.at[c - shift] : "", line->number, error));
    }
    return DM_OK;
}

static dm_status read_headings(dm_sheet *sheet, const dm_line *header, const dm_line *first_row,
                               row_format *format, dm_error *error)
{
    dm_fields fields;
    *format = (row_format){.separator = choose_separator(header, first_row)};
    DM_TRY(find_runs_of_tabs(*header, format, error));
    split_row(first_row, *format, &fields);
    const dm_line headings = format->runs_of_tabs ? with_single_tabs(header) : *header;
    DM_TRY(dm_sheet_read_header(sheet, &headings, fields.count, error));
    format->unheaded_index = format->separator == ' ' && fields.count == sheet->columns + 1 &&
                             fields.count <= DM_MAX_COLUMNS &&
                             dm_read_quantity(fields.at[0], NULL, &format->first_index) &&
                             (format->first_index == 0 || format->first_index == 1);
    if (format->unheaded_index)
        add_unheaded_index(sheet);
    return DM_OK;
}

dm_status dm_sheet_read_rows(dm_sheet *sheet, const dm_line *header, dm_error *error)
{
    dm_line line = *header, units = {0};
    bool more;
    DM_TRY(next_row(sheet, header, &line, &more, error));
    if (more && dm_read_units(line.text, &(dm_units){0})) {
        units = line;
        DM_TRY(next_row(sheet, header, &line, &more, error));
    }
    if (!more && sheet->hidden_row)
        return DM_REFUSE(error,
                         "%s, line %zu: the # at the start of the row begins a comment, so no path "
                         "is left; number the paths without it",
                         sheet->name, sheet->hidden_row);
    if (!more)
        return DM_REFUSE(error, "%s: the profile is empty: no path follows the header",
                         sheet->name);
    row_format format;
    DM_TRY(read_headings(sheet, header, &line, &format, error));
    if (units.number)
        apply_units(sheet, &units);
    while (more) {
        if (is_footnote(sheet, &line, format))
            dm_sheet_note_footnote(sheet, &line);
        else if (sheet->rows && !dm_looks_like_data(&line) && dm_names_delay_and_power(line.text))
            return DM_REFUSE(error,
                             "%s, line %zu: a second table begins with '%.60s'; keep one profile "
                             "in a file",
                             sheet->name, line.number, line.text);
        else
            DM_TRY(add_row(sheet, &line, format, error));
        DM_TRY(next_row(sheet, header, &line, &more, error));
    }
    return DM_OK;
}
