/* Turns a sheet's fields into paths. What the headings and the fields leave open is refused, and
 * never guessed. */
#include "core/channel/profile_file/reader.h"
#include "core/channel/profile_file/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    dm_sheet sheet;
    dm_path_columns columns;
    dm_marks marks;
    dm_warnings *warnings;
    double delays[DM_MAX_ROWS], powers[DM_MAX_ROWS], second_powers[DM_MAX_ROWS];
} reader;

static dm_status refuse_field(const reader *r, size_t row, size_t column, const char *problem,
                              dm_error *error)
{
    const dm_sheet_field *field = &r->sheet.fields[row][column];
    return DM_REFUSE(error, "%s, line %zu: '%s' under '%s': %s", r->sheet.name, field->line,
                     field->text, r->sheet.headings[column].text, problem);
}

static dm_status refuse_heading(const reader *r, size_t column, const char *problem,
                                dm_error *error)
{
    return DM_REFUSE(error, "%s, line %zu: '%s': %s", r->sheet.name, r->sheet.heading_lines[column],
                     r->sheet.headings[column].text, problem);
}

/* A number, and the units of its heading together with any that follow it, as in "50 ns". */
static dm_status read_field(const reader *r, size_t row, size_t column, const char *what,
                            double *value, dm_units *units, dm_error *error)
{
    dm_sheet_field field = r->sheet.fields[row][column];
    char *suffix = field.text + strspn(field.text, "+-.,0123456789eE");
    *units = r->sheet.headings[column].units;
    if (dm_is_numeric(field.text) && dm_read_units(suffix, units))
        *suffix = '\0';
    const dm_place place = {.file = r->sheet.name, .line = field.line, .what = what};
    DM_TRY(dm_read_field(place, field.text, r->marks, value, error));
    const bool is_delay = column == r->columns.delay;
    if (units->contradictory || (is_delay ? units->decibels || units->linear : units->seconds > 0))
        return refuse_field(r, row, column, "its unit is not its column's", error);
    return DM_OK;
}

static dm_status read_delay(reader *r, size_t row, bool normalised, dm_error *error)
{
    const size_t column = r->columns.delay;
    double delay;
    dm_units units;
    DM_TRY(read_field(r, row, column, "delay", &delay, &units, error));
    /* A 0 needs no unit in a column of "50 ns". */
    const bool bare_zero = delay == 0 && r->sheet.rows > 1;
    if (!normalised && units.seconds == 0 && !bare_zero)
        return refuse_heading(r, column,
                              "the delay column has no unit; name it delay_s, delay_us or delay_ns",
                              error);
    if (delay < 0)
        return refuse_field(r, row, column, "the delay is negative", error);
    r->delays[row] = fabs(delay) * (normalised ? 1 : units.seconds);
    if (!normalised && r->delays[row] >= 1)
        return refuse_field(r, row, column,
                            "the delay is a second or more; check the unit in the header", error);
    return DM_OK;
}

/* Gives a column the unit that its fields name. A "dB" in any field holds for the whole column. A
 * column that mixes units, such as mW and W, is refused. */
static dm_status adopt_unit_of_fields(reader *r, size_t column, dm_error *error)
{
    const char *first = "";
    for (size_t row = 0; row < r->sheet.rows; row++) {
        const char *text = r->sheet.fields[row][column].text;
        const char *suffix = text + strspn(text, "+-.,0123456789eE ");
        if (!dm_is_numeric(text) || !dm_read_units(suffix, &r->sheet.headings[column].units))
            continue;
        if (*first && strcasecmp(first, suffix) != 0)
            return refuse_field(r, row, column, "its unit is not that of the rows above", error);
        first = suffix;
    }
    return DM_OK;
}

static dm_status read_power(const reader *r, size_t row, size_t column, double *power,
                            dm_error *error)
{
    const dm_strength strength = r->sheet.headings[column].strength;
    double value;
    dm_units units;
    DM_TRY(read_field(r, row, column, "power", &value, &units, error));
    if (!units.decibels && (strength == DM_IS_GAIN || strength == DM_IS_LOSS))
        return refuse_heading(r, column,
                              "without dB, it could be of an amplitude or a power; give powers in "
                              "a column named power or power_db",
                              error);
    if (value < 0 && strength == DM_IS_LOSS)
        return refuse_field(
            r, row, column,
            "a negative loss may be meant as a gain; if so, name the column power_db", error);
    if (value < 0 && !units.decibels)
        return refuse_field(r, row, column,
                            "the power is negative; if it is in dB, name the column power_db",
                            error);
    if (units.decibels)
        *power = pow(10, (strength == DM_IS_LOSS ? -value : value) / 10);
    else
        *power = strength == DM_IS_AMPLITUDE ? value * value : value;
    return DM_OK;
}

/* Refuses two columns of power that disagree. The tolerance allows for tables that round decibels
 * to whole numbers, and linear powers to a digit or two. */
static dm_status check_powers_agree(const reader *r, dm_error *error)
{
    double first_total = 0, second_total = 0;
    for (size_t row = 0; row < r->sheet.rows; row++) {
        first_total += r->powers[row];
        second_total += r->second_powers[row];
    }
    for (size_t row = 0; row < r->sheet.rows; row++) {
        const double first = r->powers[row] / first_total;
        const double second = r->second_powers[row] / second_total;
        if (fabs(first - second) > 0.15 * fmax(first, second) + 1e-3)
            return refuse_field(r, row, r->columns.second_power,
                                "there are several power columns, and they disagree; remove one",
                                error);
    }
    return DM_OK;
}

/* Refuses a last row that has no label and looks like a spreadsheet's sums. */
static dm_status check_last_is_a_path(const reader *r, dm_error *error)
{
    const size_t last = r->sheet.rows - 1;
    double delays = 0, powers = 0;
    for (size_t row = 0; row < last; row++) {
        delays += r->delays[row];
        powers += r->powers[row];
    }
    if (last >= 3 && fabs(r->delays[last] - delays) < 1e-9 * delays &&
        fabs(r->powers[last] - powers) < 1e-9 * powers)
        return refuse_field(r, last, r->columns.power,
                            "the row is the sum of those above it; remove it", error);
    return DM_OK;
}

static void warn_of_odd_powers(const reader *r)
{
    const dm_heading *heading = &r->sheet.headings[r->columns.power];
    const size_t rows = r->sheet.rows;
    bool rising = rows >= 3, fractions = rows >= 2;
    for (size_t row = 0; row < rows; row++) {
        rising &=
            !row || (r->delays[row] > r->delays[row - 1] && r->powers[row] > r->powers[row - 1]);
        fractions &= r->powers[row] > 1 && r->powers[row] <= pow(10, 0.1);
    }
    if (rising)
        dm_warn(r->warnings,
                "%s: under '%s', each path is stronger than the one before; if these are losses, "
                "name the column loss_db",
                r->sheet.name, heading->text);
    if (fractions && heading->units.decibels)
        dm_warn(r->warnings,
                "%s: '%s' is read as dB, but all of it lies between 0 and 1; if it is linear, name "
                "the column power",
                r->sheet.name, heading->text);
}

static bool is_nothing(const char *text)
{
    return !text[strspn(text, "-")] || dm_has_word(text, " nan none na inf ");
}

static dm_status read_fading(const reader *r, size_t row, size_t column, double *direct_share,
                             dm_error *error)
{
    const char *text = r->sheet.fields[row][column].text;
    if (dm_has_word(text, " nlos non no rayleigh classic classical class jakes clarke ") ||
        is_nothing(text))
        return DM_OK;
    if (dm_has_word(text, " los direct specular ")) {
        *direct_share = 1;
        return DM_OK;
    }
    if (dm_has_word(text, " flat gaus gaus1 gaus2 gauss gauss1 gauss2 gaussian ")) {
        if (!r->warnings->count)
            dm_warn(r->warnings, "%s, line %zu: the spectrum '%s' is run as Clarke's",
                    r->sheet.name, r->sheet.fields[row][column].line, text);
        return DM_OK;
    }
    if (*direct_share > 0 && dm_has_word(text, " rice rician ricean "))
        return DM_OK; /* a column of K-factors has given the direct share */
    return refuse_field(
        r, row, column,
        "this fading is not known; a path is Rayleigh, and a line of sight has a row "
        "of its own, marked LOS",
        error);
}

static dm_status read_k_factor(const reader *r, size_t row, size_t column, double *direct_share,
                               dm_error *error)
{
    double k;
    dm_units units;
    if (is_nothing(r->sheet.fields[row][column].text))
        return DM_OK;
    DM_TRY(read_field(r, row, column, "K-factor", &k, &units, error));
    k = units.decibels ? pow(10, k / 10) : k;
    if (!(k >= 0 && k <= 1e12))
        return refuse_field(r, row, column, "a K-factor is from 0 to 1e12, or headed dB", error);
    *direct_share = k / (k + 1);
    return DM_OK;
}

/* The share of a row's power that does not fade. */
static dm_status read_direct_share(const reader *r, size_t row, double *share, dm_error *error)
{
    const dm_sheet *sheet = &r->sheet;
    *share = 0;
    for (size_t c = 0; c < sheet->columns; c++)
        if (sheet->headings[c].column == DM_COLUMN_K_FACTOR)
            DM_TRY(read_k_factor(r, row, c, share, error));
    for (size_t c = 0; c < sheet->columns; c++) {
        const dm_column column = sheet->headings[c].column;
        const dm_sheet_field *field = &sheet->fields[row][c];
        double flag;
        const bool is_flag = dm_read_quantity(field->text, NULL, &flag) && (flag == 0 || flag == 1);
        if (column == DM_COLUMN_LOS && (is_flag || dm_has_word(field->text, " true yes false ")))
            *share = is_flag ? flag : dm_has_word(field->text, " true yes ");
        else if (column == DM_COLUMN_LOS || column == DM_COLUMN_FADING)
            DM_TRY(read_fading(r, row, c, share, error));
        else if (dm_has_word(field->text, " los rice rician ricean ") &&
                 strcmp(field->text, sheet->fields[row ? 0 : sheet->rows - 1][c].text) != 0)
            return refuse_field(r, row, c,
                                "if this is a line of sight, head its column 'fading' and mark it "
                                "LOS; if it fades like the others, remove the word",
                                error);
    }
    return DM_OK;
}

static dm_status add_path(const reader *r, size_t row, dm_profile *profile, dm_error *error)
{
    const size_t line = r->sheet.fields[row][r->columns.power].line;
    double share;
    DM_TRY(read_direct_share(r, row, &share, error));
    if (share > 0 && profile->direct_line)
        return DM_REFUSE(error, "%s, line %zu: a second line of sight; a profile has one at most",
                         r->sheet.name, line);
    if (share > 0) {
        profile->direct = (dm_path){.delay_s = r->delays[row], .power = share * r->powers[row]};
        profile->direct_line = line;
    }
    if (share == 1)
        return DM_OK;
    if (profile->count == DM_MAX_PATHS)
        return DM_REFUSE(error, "%s: more paths than the limit of %d", r->sheet.name, DM_MAX_PATHS);
    profile->paths[profile->count++] =
        (dm_path){.delay_s = r->delays[row], .power = (1 - share) * r->powers[row]};
    return DM_OK;
}

static dm_status read_numbers(reader *r, bool normalised, dm_error *error)
{
    const dm_path_columns columns = r->columns;
    for (size_t row = 0; row < r->sheet.rows; row++) {
        dm_note_marks(r->sheet.fields[row][columns.delay].text, &r->marks);
        dm_note_marks(r->sheet.fields[row][columns.power].text, &r->marks);
    }
    DM_TRY(adopt_unit_of_fields(r, columns.power, error));
    dm_drop_padding(&r->sheet, columns);
    for (size_t row = 0; row < r->sheet.rows; row++) {
        DM_TRY(read_delay(r, row, normalised, error));
        DM_TRY(read_power(r, row, columns.power, &r->powers[row], error));
        DM_TRY(read_power(r, row, columns.second_power, &r->second_powers[row], error));
    }
    return DM_OK;
}

static bool has_json_below_other_text(const char *text)
{
    return strstr(text, "\n{\"") || strstr(text, "\n{\n") || strstr(text, "\n[{") ||
           strstr(text, "\n[\n");
}

static dm_status read_profile(reader *r, const char *text, dm_profile *profile, dm_error *error)
{
    dm_sheet *sheet = &r->sheet;
    if (dm_looks_like_json(text) || has_json_below_other_text(text))
        DM_TRY(dm_sheet_from_json(sheet, text, error));
    else
        DM_TRY(dm_sheet_from_table(sheet, text, error));
    DM_TRY(dm_find_path_columns(sheet, &r->columns, r->warnings, error));
    if (sheet->hidden_row)
        dm_warn(r->warnings,
                "%s, line %zu: the # at the start of the row begins a comment, so the row "
                "is left out; if it is a path, remove the #",
                sheet->name, sheet->hidden_row);
    dm_drop_totals(sheet, r->columns, r->warnings);
    if (!sheet->rows)
        return DM_REFUSE(error, "%s: the profile is empty: no path follows the header",
                         sheet->name);
    const dm_heading *delay = &sheet->headings[r->columns.delay];
    *profile = (dm_profile){.normalised = delay->normalised && delay->units.seconds == 0};
    DM_TRY(read_numbers(r, profile->normalised, error));
    DM_TRY(dm_check_one_profile(sheet, r->delays, error));
    DM_TRY(check_last_is_a_path(r, error));
    DM_TRY(check_powers_agree(r, error));
    for (size_t row = 0; row < sheet->rows; row++)
        DM_TRY(add_path(r, row, profile, error));
    if (sheet->rician_note && !profile->direct_line)
        return DM_REFUSE(error,
                         "%s, line %zu: the note speaks of a line of sight, but no row is marked "
                         "LOS in a column headed 'fading'; mark one, or remove the note",
                         sheet->name, sheet->rician_note);
    warn_of_odd_powers(r);
    return DM_OK;
}

dm_status dm_profile_parse(const char *name, const char *text, dm_profile *profile,
                           dm_warnings *warnings, dm_error *error)
{
    reader *r = calloc(1, sizeof *r);
    if (!r)
        return DM_OUT_OF_MEMORY(error);
    r->sheet.name = name;
    r->warnings = warnings;
    const dm_status status = read_profile(r, text, profile, error);
    free(r);
    return status;
}
