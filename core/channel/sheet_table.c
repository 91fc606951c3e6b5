/* Finds the table in a text: a header over a row for each path, or else a labelled row of delays
 * and one of powers. Titles may stand above it and footnotes below; no other line is passed over.
 */
#include "core/channel/sheet.h"

#include <string.h>

enum { MAX_PREAMBLE = 10000 };

static size_t count_numbers(const dm_fields *fields)
{
    size_t numbers = 0;
    for (size_t i = 0; i < dm_min(fields->count, DM_MAX_FIELDS); i++)
        numbers += dm_is_numeric(fields->at[i]);
    return numbers;
}

/* Whether it begins with two numbers or has more numbers than words, which no title does. */
static bool looks_like_data(const dm_line *line)
{
    dm_fields fields;
    dm_split_cells(line->text, dm_guess_separator(line->text), &fields);
    const size_t numbers = count_numbers(&fields);
    return !line->comment && numbers >= 2 &&
           (2 * numbers > fields.count || dm_is_numeric(fields.at[0]));
}

static bool is_only_numbers(const dm_line *line)
{
    dm_fields fields;
    dm_split(line->text, dm_guess_separator(line->text), &fields);
    double number;
    for (size_t i = 0; i < dm_min(fields.count, DM_MAX_FIELDS); i++)
        if (!dm_read_quantity(fields.at[i], NULL, &number))
            return false;
    return !line->comment && fields.count >= 2;
}

typedef struct {
    dm_line header;   /* its number is 0 if there is none */
    dm_line previous; /* without a header: the line above the first data */
    size_t stray_row; /* the line of numbers that stand above the header, or 0 */
    bool empty;
} preamble;

/* The header is the last line above the data that could be one. It may stand in a comment, as NumPy
 * writes it, but a comment displaces only another, and only if it gives a unit of time. */
static dm_status read_preamble(dm_line line, preamble *p, dm_error *error)
{
    static const char times[] = " s ms us ns ps ";
    bool more, data_seen = false;
    p->empty = true;
    for (size_t lines = 0; lines < MAX_PREAMBLE; lines++) {
        DM_TRY(dm_next_line(&line, &more, error));
        if (!more)
            break;
        p->empty = false;
        const bool data = looks_like_data(&line);
        if (data && p->header.number)
            break;
        data_seen |= data;
        if (!data_seen && !dm_is_numeric(line.text))
            p->previous = line;
        if (!p->stray_row && is_only_numbers(&line))
            p->stray_row = line.number;
        const bool displaces = !p->header.number || !line.comment ||
                               (p->header.comment && dm_has_word(line.text, times));
        if (!data && displaces && dm_names_delay_and_power(line.text))
            p->header = line;
    }
    return DM_OK;
}

static void note_footnote(dm_sheet *sheet, const dm_line *line)
{
    if (dm_has_word(line->text, " los rice rician ricean "))
        sheet->rician_note = line->number;
}

/* ---- A row for each path ---- */

/* The header's own, unless another parts the first row into more numbers. */
static char choose_separator(const dm_line *header, const dm_line *row)
{
    dm_fields fields;
    const char own = dm_guess_separator(header->text);
    dm_split_cells(row->text, own, &fields);
    if (count_numbers(&fields) >= 2 && (own != ' ' || !strstr(row->text, ", ")))
        return own;
    const char other = dm_guess_separator(row->text);
    dm_split_cells(row->text, other, &fields);
    return (char)(count_numbers(&fields) >= 2 ? other : own);
}

/* Each unit goes to the columns that it can belong to; by position where there is one for each. */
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

static dm_status next_content(dm_line *line, bool *more, dm_error *error)
{
    do
        DM_TRY(dm_next_line(line, more, error));
    while (*more && line->comment);
    return DM_OK;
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
} row_format;

static dm_status add_row(dm_sheet *sheet, const dm_line *line, row_format format, dm_error *error)
{
    dm_fields fields;
    dm_split_cells(line->text, format.separator, &fields);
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
    dm_split_cells(first_row->text, format->separator, &fields);
    DM_TRY(dm_sheet_read_header(sheet, header, fields.count, error));
    format->unheaded_index = format->separator == ' ' && fields.count == sheet->columns + 1 &&
                             fields.count <= DM_MAX_COLUMNS &&
                             dm_read_quantity(fields.at[0], NULL, &format->first_index) &&
                             (format->first_index == 0 || format->first_index == 1);
    if (format->unheaded_index)
        add_unheaded_index(sheet);
    return DM_OK;
}

static dm_status read_rows(dm_sheet *sheet, const dm_line *header, dm_error *error)
{
    dm_line line = *header, units = {0};
    bool more;
    DM_TRY(next_content(&line, &more, error));
    if (more && dm_read_units(line.text, &(dm_units){0})) {
        units = line;
        DM_TRY(next_content(&line, &more, error));
    }
    if (!more)
        return DM_REFUSE(error, "%s: the profile is empty: no path follows the header",
                         sheet->name);
    row_format format;
    DM_TRY(read_headings(sheet, header, &line, &format, error));
    if (units.number)
        apply_units(sheet, &units);
    while (more) {
        if (dm_is_footnote(line.text))
            note_footnote(sheet, &line);
        else if (sheet->rows && !looks_like_data(&line) && dm_names_delay_and_power(line.text))
            return DM_REFUSE(error,
                             "%s, line %zu: a second table begins with '%.60s'; keep one profile "
                             "in a file",
                             sheet->name, line.number, line.text);
        else
            DM_TRY(add_row(sheet, &line, format, error));
        DM_TRY(next_content(&line, &more, error));
    }
    return DM_OK;
}

/* ---- A column for each path ---- */

/* The label first, also from "delay_ns = [0, 50];" and "Delay (ns): 0 50". */
static void split_labelled(const char *line, dm_fields *fields)
{
    char text[DM_MAX_LINE];
    dm_format(text, sizeof text, "%s", line);
    char *sign = strpbrk(text, "=:");
    if (sign && sign < text + strcspn(text, "0123456789")) {
        char *open = strchr(sign, '['), *close = strrchr(sign, ']');
        if (open && close > open && !close[1 + strspn(close + 1, "; ")]) {
            *open = ' ';
            *close = '\0';
        }
        *sign = dm_guess_separator(sign + 1);
    }
    dm_split_cells(text, dm_guess_separator(text), fields);
}

static dm_status add_labelled(dm_sheet *sheet, const dm_line *line, const dm_fields *fields,
                              dm_error *error)
{
    char label[256];
    const bool unit_follows = fields->count > 1 && dm_read_units(fields->at[1], &(dm_units){0});
    const size_t first = 1 + unit_follows, count = fields->count - first;
    dm_format(label, sizeof label, "%s%s%s", fields->at[0], unit_follows ? " " : "",
              unit_follows ? fields->at[1] : "");
    if (sheet->columns && count != sheet->rows)
        return DM_REFUSE(error, "%s, line %zu: '%.60s' has %zu values, and line %zu has %zu",
                         sheet->name, line->number, label, count, sheet->heading_lines[0],
                         sheet->rows);
    DM_TRY(dm_sheet_add_column(sheet, label, line->number, error));
    for (size_t i = 0; i < count; i++)
        DM_TRY(
            dm_sheet_put(sheet, i, sheet->columns - 1, fields->at[first + i], line->number, error));
    return DM_OK;
}

/* Leaves the sheet empty unless a line begins with a heading that is known, and then has numbers.
 */
static dm_status read_columns(dm_sheet *sheet, dm_line line, dm_error *error)
{
    dm_fields fields;
    bool more;
    for (size_t lines = 0; lines < MAX_PREAMBLE || sheet->columns; lines++) {
        DM_TRY(next_content(&line, &more, error));
        if (!more)
            break;
        split_labelled(line.text, &fields);
        const bool labelled = fields.count > 1 && !dm_is_numeric(fields.at[0]);
        const dm_column column =
            labelled ? dm_read_heading(fields.at[0]).column : DM_COLUMN_UNKNOWN;
        const bool begins = column != DM_COLUMN_UNKNOWN && column != DM_COLUMN_REMARK &&
                            column != DM_COLUMN_ORIGIN && count_numbers(&fields) >= 2;
        if (dm_is_footnote(line.text))
            note_footnote(sheet, &line);
        else if (sheet->columns || begins)
            DM_TRY(add_labelled(sheet, &line, &fields, error));
    }
    return DM_OK;
}

dm_status dm_sheet_from_table(dm_sheet *sheet, const char *text, dm_error *error)
{
    const dm_line start = {.name = sheet->name, .next = text};
    preamble p = {0};
    DM_TRY(read_preamble(start, &p, error));
    if (p.empty)
        return DM_REFUSE(error, "%s: the profile is empty", sheet->name);
    if (p.header.number && p.stray_row)
        return DM_REFUSE(error,
                         "%s, line %zu: a row of numbers stands above the header of line %zu; "
                         "move it below, or make it a comment with #",
                         sheet->name, p.stray_row, p.header.number);
    if (p.header.number)
        return read_rows(sheet, &p.header, error);
    if (!p.stray_row)
        DM_TRY(read_columns(sheet, start, error));
    if (sheet->columns)
        return DM_OK;
    if (!p.previous.number)
        return DM_REFUSE(error,
                         "%s, line %zu: no header names a delay and a power column, so their units "
                         "are unknown; begin with a line such as delay_us,power_db",
                         sheet->name, dm_max(p.stray_row, 1));
    /* What it lacks is told from the headings that it has. */
    return dm_sheet_read_header(sheet, &p.previous, 0, error);
}
