/* Finds the table in a text: a header over a row for each path, or else a labelled row of delays
 * and one of powers. Titles may stand above it and footnotes below; no other line is passed over.
 */
#include "core/channel/profile_file/sheet.h"

#include <string.h>

enum { MAX_PREAMBLE = 10000 };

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

/* Finds the header, which is the last line above the data that could be one. The header may stand
 * in a comment, as NumPy writes it. A comment replaces an earlier candidate only if that was a
 * comment too, and only if it gives a unit of time. */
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
        const bool data = dm_looks_like_data(&line);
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

/* ---- A column for each path ---- */

/* Splits a labelled row into its label and its numbers. It also takes "delay_ns = [0, 50];" and
 * "Delay (ns): 0 50". */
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
    dm_split_row(text, dm_guess_separator(text), fields);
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
        DM_TRY(dm_next_content(&line, &more, error));
        if (!more)
            break;
        split_labelled(line.text, &fields);
        const bool labelled = fields.count > 1 && !dm_is_numeric(fields.at[0]);
        const dm_column column =
            labelled ? dm_read_heading(fields.at[0]).column : DM_COLUMN_UNKNOWN;
        const bool begins = column != DM_COLUMN_UNKNOWN && column != DM_COLUMN_REMARK &&
                            column != DM_COLUMN_ORIGIN && dm_count_numbers(&fields) >= 2;
        if (dm_is_footnote(line.text))
            dm_sheet_note_footnote(sheet, &line);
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
        return dm_sheet_read_rows(sheet, &p.header, error);
    if (!p.stray_row)
        DM_TRY(read_columns(sheet, start, error));
    if (sheet->columns)
        return DM_OK;
    if (!p.previous.number)
        return DM_REFUSE(error,
                         "%s, line %zu: no header names a delay and a power column, so their units "
                         "are unknown; begin with a line such as delay_us,power_db",
                         sheet->name, dm_max(p.stray_row, 1));
    /* Reading the header anyway lets the message say which heading is missing. */
    return dm_sheet_read_header(sheet, &p.previous, 0, error);
}
