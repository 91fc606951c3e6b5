#include "core/channel/sheet.h"

#include <string.h>

dm_status dm_sheet_add_column(dm_sheet *sheet, const char *heading, size_t line, dm_error *error)
{
    if (sheet->columns == DM_MAX_COLUMNS)
        return DM_REFUSE(error, "%s, line %zu: more columns than the limit of %d", sheet->name,
                         line, DM_MAX_COLUMNS);
    sheet->headings[sheet->columns] = dm_read_heading(heading);
    sheet->heading_lines[sheet->columns++] = line;
    return DM_OK;
}

dm_status dm_sheet_put(dm_sheet *sheet, size_t row, size_t column, const char *text, size_t line,
                       dm_error *error)
{
    if (row >= DM_MAX_ROWS)
        return DM_REFUSE(error, "%s: more paths than the limit of %d", sheet->name, DM_MAX_PATHS);
    size_t length = strlen(text);
    if (length > 4 && strncmp(text, "**", 2) == 0 && strcmp(text + length - 2, "**") == 0) {
        text += 2; /* Markdown's bold */
        length -= 4;
    }
    dm_sheet_cell *cell = &sheet->cells[row][column];
    dm_format(cell->text, sizeof cell->text, "%.*s", (int)length, text);
    cell->line = line;
    sheet->rows = dm_max(sheet->rows, row + 1);
    return DM_OK;
}

bool dm_is_numeric(const char *field)
{
    field += strspn(field, "+-.");
    return *field >= '0' && *field <= '9';
}

void dm_split_cells(const char *line, char separator, dm_fields *fields)
{
    dm_split(line, separator, fields);
    if (separator != ' ' || fields->count > DM_MAX_FIELDS)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < fields->count; i++) {
        const char *field = fields->at[i];
        const bool is_unit = dm_read_units(field, &(dm_units){0});
        const bool joins =
            kept && !dm_is_numeric(field) && (is_unit || !dm_is_numeric(fields->at[kept - 1]));
        if (joins)
            fields->storage[field - fields->storage - 1] = ' '; /* the end of the one before */
        else
            fields->at[kept++] = field;
    }
    fields->count = kept;
}
