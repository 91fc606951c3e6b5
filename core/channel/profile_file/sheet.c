#include "core/channel/profile_file/sheet.h"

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
    dm_sheet_field *field = &sheet->fields[row][column];
    dm_format(field->text, sizeof field->text, "%.*s", (int)length, text);
    field->line = line;
    sheet->rows = dm_max(sheet->rows, row + 1);
    return DM_OK;
}

bool dm_is_numeric(const char *field)
{
    field += strspn(field, "+-.");
    return *field >= '0' && *field <= '9';
}

bool dm_glance_at_number(const char *text, double *value)
{
    char plain[sizeof(dm_sheet_field)];
    dm_format(plain, sizeof plain, "%s", text);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    const char *rest = dm_read_number(plain, value);
    return rest && (!*rest || dm_read_units(rest, &(dm_units){0}));
}

void dm_sheet_drop_row(dm_sheet *sheet, size_t row)
{
    sheet->rows--;
    memmove(sheet->fields + row, sheet->fields + row + 1,
            (sheet->rows - row) * sizeof *sheet->fields);
}

void dm_split_row(const char *line, char separator, dm_fields *fields)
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
        /* Overwrites the end of the previous field. */
        if (joins)
            fields->storage[field - fields->storage - 1] = ' ';
        else
            fields->at[kept++] = field;
    }
    fields->count = kept;
}

size_t dm_count_numbers(const dm_fields *fields)
{
    size_t numbers = 0;
    for (size_t i = 0; i < dm_min(fields->count, DM_MAX_FIELDS); i++)
        numbers += dm_is_numeric(fields->at[i]);
    return numbers;
}

bool dm_looks_like_data(const dm_line *line)
{
    dm_fields fields;
    dm_split_row(line->text, dm_guess_separator(line->text), &fields);
    const size_t numbers = dm_count_numbers(&fields);
    return !line->comment && numbers >= 2 &&
           (2 * numbers > fields.count || dm_is_numeric(fields.at[0]));
}

void dm_sheet_note_footnote(dm_sheet *sheet, const dm_line *line)
{
    if (dm_has_word(line->text, " los rice rician ricean "))
        sheet->rician_note = line->number;
}

dm_status dm_next_content(dm_line *line, bool *more, dm_error *error)
{
    do
        DM_TRY(dm_next_line(line, more, error));
    while (*more && line->comment);
    return DM_OK;
}
