#include "core/channel/profile_file/columns.h"

#include <string.h>

static size_t find_all(const dm_sheet *sheet, dm_column wanted, size_t found[DM_MAX_COLUMNS])
{
    size_t count = 0;
    for (size_t c = 0; c < sheet->columns; c++)
        if (sheet->headings[c].column == wanted)
            found[count++] = c;
    return count;
}

/* If a sheet has a column of delays, a column of times is when the measurement was made. */
static void tell_times_from_delays(dm_sheet *sheet)
{
    size_t delays[DM_MAX_COLUMNS];
    const size_t count = find_all(sheet, DM_COLUMN_DELAY, delays);
    bool named = false;
    for (size_t i = 0; i < count; i++)
        named |= !sheet->headings[delays[i]].only_a_time;
    for (size_t i = 0; named && i < count; i++)
        if (sheet->headings[delays[i]].only_a_time)
            sheet->headings[delays[i]].column = DM_COLUMN_ORIGIN;
}

static dm_status refuse_lack(const dm_sheet *sheet, const dm_heading *delay,
                             const dm_heading *power, dm_error *error)
{
    char headings[200] = "", found[160] = "no header names a delay and a power column";
    for (size_t c = 0; c < sheet->columns; c++)
        dm_append(headings, sizeof headings, "%s'%.40s'", c ? ", " : "", sheet->headings[c].text);
    if (delay)
        dm_format(found, sizeof found, "found the delay, '%s', but no power", delay->text);
    if (power)
        dm_format(found, sizeof found, "found the power, '%s', but no delay", power->text);
    return DM_REFUSE(error, "%.100s, line %zu: %s among %s; head them as in delay_us,power_db",
                     sheet->name, dm_max(sheet->heading_lines[0], 1), found, headings);
}

static dm_status check_understood(const dm_sheet *sheet, size_t column, dm_error *error)
{
    const dm_heading *h = &sheet->headings[column];
    const char *example = h->column == DM_COLUMN_DELAY
                              ? "delay_ns or Delay (us), in s, ms, us, ns or ps"
                              : "power, power_db or Path loss (dB)";
    if (*h->unknown)
        return DM_REFUSE(error,
                         "%s, line %zu: in the heading '%s', the unit or word '%s' is not known; "
                         "write it as %s",
                         sheet->name, sheet->heading_lines[column], h->text, h->unknown, example);
    if (h->units.contradictory)
        return DM_REFUSE(error, "%s, line %zu: the heading '%s' has two units", sheet->name,
                         sheet->heading_lines[column], h->text);
    return DM_OK;
}

static dm_status refuse_several(const dm_sheet *sheet, const char *what, const size_t *columns,
                                dm_error *error)
{
    return DM_REFUSE(
        error, "%s, line %zu: there are several %s columns, '%s' and '%s'; remove all but one",
        sheet->name, sheet->heading_lines[columns[1]], what, sheet->headings[columns[0]].text,
        sheet->headings[columns[1]].text);
}

dm_status dm_find_path_columns(dm_sheet *sheet, dm_path_columns *found, dm_warnings *warnings,
                               dm_error *error)
{
    size_t delays[DM_MAX_COLUMNS], powers[DM_MAX_COLUMNS];
    tell_times_from_delays(sheet);
    const size_t delay_count = find_all(sheet, DM_COLUMN_DELAY, delays);
    const size_t power_count = find_all(sheet, DM_COLUMN_POWER, powers);
    if (!delay_count || !power_count)
        return refuse_lack(sheet, delay_count ? &sheet->headings[delays[0]] : NULL,
                           power_count ? &sheet->headings[powers[0]] : NULL, error);
    if (delay_count > 1)
        return refuse_several(sheet, "delay", delays, error);
    const bool both_scales = power_count == 2 && sheet->headings[powers[0]].units.decibels !=
                                                     sheet->headings[powers[1]].units.decibels;
    if (power_count > 1 && !both_scales)
        return refuse_several(sheet, "power", powers, error);
    *found = (dm_path_columns){
        .delay = delays[0], .power = powers[0], .second_power = powers[power_count - 1]};
    DM_TRY(check_understood(sheet, found->delay, error));
    DM_TRY(check_understood(sheet, found->power, error));
    DM_TRY(check_understood(sheet, found->second_power, error));
    for (size_t c = 0; c < sheet->columns; c++)
        if (sheet->headings[c].column == DM_COLUMN_UNKNOWN)
            dm_warn(warnings, "%s, line %zu: the column '%s' is not understood, and is not used",
                    sheet->name, sheet->heading_lines[c], sheet->headings[c].text);
    return DM_OK;
}

static bool same_field(const dm_sheet *sheet, size_t column, size_t row, size_t other_row)
{
    return strcmp(sheet->fields[row][column].text, sheet->fields[other_row][column].text) == 0;
}

/* Whether this column says that the row belongs to another profile than those above it. */
static bool begins_another(const dm_sheet *sheet, size_t column, size_t row, const double *delays)
{
    size_t clusters[DM_MAX_COLUMNS];
    const bool changes =
        *sheet->fields[row][column].text && !same_field(sheet, column, row, row - 1);
    switch (sheet->headings[column].column) {
    case DM_COLUMN_ORIGIN: return changes && !same_field(sheet, column, row, 0);
    case DM_COLUMN_INDEX:
        return changes && same_field(sheet, column, row, 0) &&
               !find_all(sheet, DM_COLUMN_CLUSTER, clusters);
    case DM_COLUMN_UNKNOWN:
    case DM_COLUMN_REMARK:
        /* A label that has been the same since the first row marks another profile if it changes
         * just where the delays start again. */
        for (size_t above = 1; changes && above < row; above++)
            if (!same_field(sheet, column, above, 0) || delays[above] <= delays[above - 1])
                return false;
        return changes && row >= 2 && delays[row] < delays[1] && row + 1 < sheet->rows &&
               same_field(sheet, column, row, row + 1);
    default: return false;
    }
}

/* Among numbered paths, a row without a number is a path only as the second part of a tap. */
static dm_status check_numbered(const dm_sheet *sheet, size_t row, const double *delays,
                                dm_error *error)
{
    for (size_t c = 0; c < sheet->columns; c++) {
        const dm_sheet_field *field = &sheet->fields[row][c];
        if (sheet->headings[c].column == DM_COLUMN_INDEX &&
            dm_is_numeric(sheet->fields[0][c].text) && !dm_is_numeric(field->text) &&
            delays[row] != delays[row - 1])
            return DM_REFUSE(error,
                             "%s, line %zu: the row '%s' is not numbered like the paths above it; "
                             "number it if it is a path, or else remove it",
                             sheet->name, field->line, field->text);
    }
    return DM_OK;
}

dm_status dm_check_one_profile(const dm_sheet *sheet, const double *delays, dm_error *error)
{
    for (size_t row = 1; row < sheet->rows; row++) {
        DM_TRY(check_numbered(sheet, row, delays, error));
        for (size_t c = 0; c < sheet->columns; c++)
            if (begins_another(sheet, c, row, delays))
                return DM_REFUSE(error,
                                 "%s, line %zu: a second profile begins, where '%s' becomes '%s'; "
                                 "keep one profile in a file",
                                 sheet->name, sheet->fields[row][c].line, sheet->headings[c].text,
                                 sheet->fields[row][c].text);
        if (delays[row] == delays[0] && delays[row - 1] > delays[0])
            return DM_REFUSE(error,
                             "%s, line %zu: the delays start again, as if a second profile began; "
                             "keep one profile in a file, or sort it by delay",
                             sheet->name, sheet->fields[row][0].line);
    }
    return DM_OK;
}
