/* A profile's file as headings over rows of fields, however it was laid out. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_SHEET_H
#define DM_CORE_CHANNEL_PROFILE_FILE_SHEET_H

#include "core/channel/profile_file/heading.h"
#include "core/io/table.h"

enum {
    DM_MAX_PATHS = 512,
    DM_MAX_COLUMNS = 64,
    DM_MAX_ROWS = DM_MAX_PATHS + 16, /* with room for totals */
};

typedef struct {
    char text[72]; /* cut short if it is longer than any number */
    size_t line;   /* in JSON, the number of the entry */
} dm_sheet_field;

typedef struct {
    const char *name; /* of the file */
    size_t columns, rows;
    dm_heading headings[DM_MAX_COLUMNS];
    size_t heading_lines[DM_MAX_COLUMNS];
    size_t rician_note; /* the line of a footnote that speaks of a direct path, or 0 */
    size_t hidden_row;  /* the line of a row whose label, such as #2, made it a comment; or 0 */
    dm_sheet_field fields[DM_MAX_ROWS][DM_MAX_COLUMNS];
} dm_sheet;

/* These fill a sheet that is zeroed but for its name. The paths may be rows or columns. */
dm_status dm_sheet_from_table(dm_sheet *sheet, const char *text, dm_error *error);
dm_status dm_sheet_from_json(dm_sheet *sheet, const char *text, dm_error *error);

/* Reads a field that is a number, with either decimal mark and with or without a unit. It only
 * tells what kind of row the field is in; dm_read_field is strict. */
bool dm_glance_at_number(const char *text, double *value);
void dm_sheet_drop_row(dm_sheet *sheet, size_t row);

/* ---- Between the sheet*.c files ---- */

dm_status dm_sheet_add_column(dm_sheet *sheet, const char *heading, size_t line, dm_error *error);
dm_status dm_sheet_put(dm_sheet *sheet, size_t row, size_t column, const char *text, size_t line,
                       dm_error *error);
bool dm_is_numeric(const char *field);
/* dm_split, where between blanks a unit stays with its number, and a word with the word before. */
void dm_split_row(const char *line, char separator, dm_fields *fields);
size_t dm_count_numbers(const dm_fields *fields);
/* Whether a line begins with two numbers or has more numbers than words, which no title does. */
bool dm_looks_like_data(const dm_line *line);
/* dm_next_line, but it passes over comments too. */
dm_status dm_next_content(dm_line *line, bool *more, dm_error *error);
/* Remembers a footnote that speaks of a line of sight. */
void dm_sheet_note_footnote(dm_sheet *sheet, const dm_line *line);
/* Fills the sheet from a header and the rows under it, one for each path. */
dm_status dm_sheet_read_rows(dm_sheet *sheet, const dm_line *header, dm_error *error);
/* Takes a header line as the headings of rows that have `columns` fields. */
dm_status dm_sheet_read_header(dm_sheet *sheet, const dm_line *header, size_t columns,
                               dm_error *error);

#endif
