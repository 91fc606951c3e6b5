#include "core/channel/profile_file/rows.h"

#include <math.h>

static const char TOTALS[] =
    " total totals sum subtotal mean average avg rms median std \u03A3 \u2211 ";

/* The field before a row's figures that has a word such as "total", or NULL. */
static const dm_sheet_field *label_of_total(const dm_sheet *sheet, size_t row)
{
    for (size_t c = 0; c < sheet->columns && !dm_is_numeric(sheet->fields[row][c].text); c++)
        if (dm_has_word(sheet->fields[row][c].text, TOTALS))
            return &sheet->fields[row][c];
    return NULL;
}

/* Whether a field is, to three digits, the sum or the mean of the two or more above it. */
static bool sums_up(const dm_sheet *sheet, size_t row, size_t column)
{
    double sum = 0, value;
    for (size_t above = 0; above < row; above++)
        sum += dm_glance_at_number(sheet->fields[above][column].text, &value) ? value : 0;
    if (row < 2 || !dm_glance_at_number(sheet->fields[row][column].text, &value))
        return false;
    return fmin(fabs(value - sum), fabs(value - sum / (double)row)) <= 5e-3 * fabs(value);
}

/* A label such as "Total power" is that of a total, but "Total reflection" may be a path's. */
static bool is_total(const dm_sheet *sheet, size_t row, dm_path_columns columns,
                     dm_warnings *warnings)
{
    const dm_sheet_field *label = label_of_total(sheet, row), *fields = sheet->fields[row];
    if (!label)
        return false;
    if (sums_up(sheet, row, columns.delay) && sums_up(sheet, row, columns.power))
        return true;
    double unused;
    const bool has_both_numbers = dm_glance_at_number(fields[columns.delay].text, &unused) &&
                                  dm_glance_at_number(fields[columns.power].text, &unused);
    const bool says_only_total = dm_has_only_known_words(label->text, TOTALS);
    if (says_only_total && !has_both_numbers)
        return true;
    const bool is_path = has_both_numbers && !says_only_total;
    dm_warn(warnings,
            is_path
                ? "%s, line %zu: '%s' is read as a path; if it sums up the others, remove it"
                : "%s, line %zu: '%s' is left out as a total; if it is a path, label it otherwise",
            sheet->name, label->line, label->text);
    return !is_path;
}

void dm_drop_totals(dm_sheet *sheet, dm_path_columns columns, dm_warnings *warnings)
{
    for (size_t row = 0; row < sheet->rows;)
        if (is_total(sheet, row, columns, warnings))
            dm_sheet_drop_row(sheet, row);
        else
            row++;
}

static bool has_no_power(const dm_sheet *sheet, size_t row, size_t column)
{
    const char *text = sheet->fields[row][column].text;
    const dm_heading *heading = &sheet->headings[column];
    double value;
    if (heading->units.decibels)
        return heading->strength != DM_IS_LOSS && *text == '-' &&
               dm_has_word(text, " inf infinity ");
    return dm_glance_at_number(text, &value) && value == 0;
}

static bool is_padding(const dm_sheet *sheet, size_t row, dm_path_columns columns)
{
    return has_no_power(sheet, row, columns.power) &&
           has_no_power(sheet, row, columns.second_power);
}

void dm_drop_padding(dm_sheet *sheet, dm_path_columns columns)
{
    for (size_t row = sheet->rows; row-- > 0 && sheet->rows > 1;)
        if (is_padding(sheet, row, columns))
            dm_sheet_drop_row(sheet, row);
}
