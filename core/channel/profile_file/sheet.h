/* A sheet is a profile's file as headings over rows of fields, however the file itself was laid
 * out. */
#ifndef DM_CORE_CHANNEL_PROFILE_FILE_SHEET_H
#define DM_CORE_CHANNEL_PROFILE_FILE_SHEET_H

#include "core/channel/profile_file/heading.h"
#include "core/io/table.h"

enum {
    DM_MAX_PATHS = 512,
    DM_MAX_COLUMNS = 64,
    DM_MAX_ROWS = DM_MAX_PATHS + 16, /* with room for some rows of totals */
};

typedef struct {
    char text[72]; /* cut short if the field is longer than any number */
    size_t line;   /* the field's line in the file; for JSON, the number of its entry */
} dm_sheet_field;

typedef struct {
    const char *name; /* the name of the file, for messages */
    size_t columns, rows;
    dm_heading headings[DM_MAX_COLUMNS];
    size_t heading_lines[DM_MAX_COLUMNS];
    size_t rician_note; /* the line of a footnote that speaks of a direct path, or 0 */
    size_t hidden_row;  /* the line of a row that a label such as #2 made a comment, or 0 */
    dm_sheet_field fields[DM_MAX_ROWS][DM_MAX_COLUMNS];
} dm_sheet;

/* dm_sheet_from_table and dm_sheet_from_json each fill a sheet that is all zeros but for its name.
 * In the text, the paths may be rows or columns. */
dm_status dm_sheet_from_table(dm_sheet *sheet, const char *text, dm_error *error);
dm_status dm_sheet_from_json(dm_sheet *sheet, const char *text, dm_error *error);

/* Reads a field as a number, leniently: with either decimal mark, and with or without a unit. It
 * serves only to tell what kind of row a field is in. The paths are read by the strict
 * dm_read_field. */
bool dm_glance_at_number(const char *text, double *value);
void dm_sheet_drop_row(dm_sheet *sheet, size_t row);

/* ---- Shared by the sheet*.c files ---- */

dm_status dm_sheet_add_column(dm_sheet *sheet, const char *heading, size_t line, dm_error *error);
dm_status dm_sheet_put(dm_sheet *sheet, size_t row, size_t column, const char *text, size_t line,
                       dm_error *error);
bool dm_is_numeric(const char *field);
/* Splits a line as dm_split does. If blanks separate the fields, a unit stays with its number, and
 * a word stays with the word before it. */
void dm_split_row(const char *line, char separator, dm_fields *fields);
size_t dm_count_numbers(const dm_fields *fields);
/* Whether a line begins with two numbers, or has more numbers than words. No title does either. */
bool dm_looks_like_data(const dm_line *line);
/* Moves to the next line as dm_next_line does, and passes over comments too. */
dm_status dm_next_content(dm_line *line, bool *more, dm_error *error);
/* Remembers a footnote that speaks of a line of sight. */
void dm_sheet_note_footnote(dm_sheet *sheet, const dm_line *line);
/* Fills the sheet from a header and the rows under it, one for each path. */
dm_status dm_sheet_read_rows(dm_sheet *sheet, const dm_line *header, dm_error *error);
/* Takes a header line as the headings of rows that have `columns` fields. */
dm_status dm_sheet_read_header(dm_sheet *sheet, const dm_line *header, size_t columns,
                               dm_error *error);

#endif
