/* A profile from a table. The header names the two columns and their units, and nothing that it
 * leaves open is guessed. */
#include "core/profile.h"
#include "core/table.h"

#include <math.h>
#include <string.h>

/* A heading's words in lower case, each between spaces: "pathDelay [µs]" is " path delay us ". */
typedef struct {
    char text[160];
} words;

static words words_of(const char *heading)
{
    words w = {" "};
    size_t length = 1;
    for (const char *c = heading; *c && length + 3 < sizeof w.text; c++) {
        const bool upper = *c >= 'A' && *c <= 'Z', lower = *c >= 'a' && *c <= 'z';
        const bool hump = upper && length > 3 && c[-1] >= 'a' && w.text[length - 2] != ' ';
        if ((hump || !(upper || lower)) && w.text[length - 1] != ' ')
            w.text[length++] = ' ';
        if (upper || lower)
            w.text[length++] = (char)(*c | 32);
    }
    w.text[length] = ' ';
    return w;
}

/* `list` is words between spaces. */
static bool has_any(const words *w, const char *list)
{
    for (const char *end; (end = strchr(list + 1, ' ')); list = end)
        if (memmem(w->text, strlen(w->text), list, (size_t)(end - list) + 1))
            return true;
    return false;
}

static const dm_unit DELAY_UNITS[] = {
    {" ns nsec nanosecond nanoseconds delayns ", 1e-9},
    {" us usec microsecond microseconds delayus ", 1e-6},
    {" ms msec millisecond milliseconds ", 1e-3},
    {" s sec second seconds ", 1},
};

typedef struct {
    dm_line line;
    char separator;
    size_t columns, delay, power;
    size_t delay_columns, power_columns;
    double delay_unit; /* 0 if the header gives none */
    bool decibels;
    bool gain; /* which, unless it is in dB, may be an amplitude or a power */
} header;

static void note_column(header *h, size_t index, const char *heading)
{
    const words w = words_of(heading);
    const bool delay = has_any(&w, " delay delays tau delayus delayns ");
    const bool power = has_any(&w, " power powers pwr powerdb ");
    if (delay && !power) {
        h->delay = index;
        h->delay_columns++;
        for (size_t i = 0; i < DM_COUNT(DELAY_UNITS) && h->delay_unit == 0; i++)
            if (has_any(&w, DELAY_UNITS[i].name))
                h->delay_unit = DELAY_UNITS[i].scale;
    } else if (!delay && (power || has_any(&w, " gain gains amplitude magnitude level "))) {
        h->power = index;
        h->power_columns++;
        h->decibels = has_any(&w, " db dbm dbw dbc powerdb ");
        h->gain = !power;
    }
}

static bool read_header(const dm_line *line, header *h)
{
    dm_fields fields;
    const char separator = dm_guess_separator(line->text);
    dm_split(line->text, separator, &fields);
    *h = (header){.separator = separator, .columns = fields.count};
    for (size_t i = 0; i < dm_min(fields.count, DM_MAX_FIELDS); i++)
        note_column(h, i, fields.at[i]);
    h->line = *line;
    return h->delay_columns && h->power_columns;
}

static bool is_data(const dm_line *line, const header *h)
{
    dm_fields fields;
    double value;
    dm_split(line->text, h->separator, &fields);
    return !line->comment && fields.count > dm_max(h->delay, h->power) &&
           dm_read_number(fields.at[h->delay], &value);
}

/* The last line that could be a header before the data; a title may look like one too. A header
 * may stand in a comment, as NumPy writes it, but a comment never displaces a real one. */
static dm_status find_header(dm_line line, header *h, dm_error *error)
{
    enum { MAX_PREAMBLE = 10000 };
    header candidate;
    bool more, seen = false, any = false;
    for (size_t lines = 0; lines < MAX_PREAMBLE; lines++, any = true) {
        DM_TRY(dm_next_line(&line, &more, error));
        if (!more || (seen && is_data(&line, h)))
            break;
        if ((!seen || !line.comment || h->line.comment) && read_header(&line, &candidate)) {
            *h = candidate;
            seen = true;
        }
    }
    if (!any)
        return DM_REFUSE(error, "%s: the profile is empty", line.name);
    if (!seen)
        return DM_REFUSE(error,
                         "%s: no header names a delay and a power column, so their units are "
                         "unknown; begin with a line such as delay_us,power_db",
                         line.name);
    return DM_OK;
}

static dm_status check_header(const header *h, dm_error *error)
{
    const char *problem =
        h->delay_columns > 1   ? "there are several delay columns; remove or rename all but one"
        : h->power_columns > 1 ? "there are several power columns; remove or rename all but one"
        : h->delay_unit == 0 ? "the delay column has no unit; name it delay_s, delay_us or delay_ns"
        : h->gain && !h->decibels
            ? "a linear gain could be an amplitude or a power; give powers in a column named power"
            : NULL;
    if (problem)
        return DM_REFUSE(error, "%s, line %zu: %s", h->line.name, h->line.number, problem);
    return DM_OK;
}

/* Moves to the next row of data, and splits it. */
static dm_status next_row(const header *h, dm_line *line, dm_fields *fields, bool *more,
                          dm_error *error)
{
    do
        DM_TRY(dm_next_line(line, more, error));
    while (*more && line->comment);
    if (!*more)
        return DM_OK;
    dm_split(line->text, h->separator, fields);
    if (fields->count > h->columns || fields->count <= dm_max(h->delay, h->power) ||
        (h->separator == ' ' && fields->count != h->columns))
        return DM_REFUSE(error,
                         "%s, line %zu: %zu values under a header of %zu columns; separate "
                         "both alike, and use semicolons if numbers have decimal commas",
                         line->name, line->number, fields->count, h->columns);
    return DM_OK;
}

static dm_status read_path(const header *h, const dm_line *line, const dm_fields *fields,
                           dm_marks marks, dm_path *path, dm_error *error)
{
    double delay, power;
    DM_TRY(dm_read_field(line, "delay", fields->at[h->delay], marks, &delay, error));
    DM_TRY(dm_read_field(line, "power", fields->at[h->power], marks, &power, error));
    *path = (dm_path){fabs(delay) * h->delay_unit, h->decibels ? pow(10, power / 10) : power};
    const char *problem =
        delay < 0            ? "the delay is negative"
        : path->delay_s >= 1 ? "the delay is a second or more; check the unit in the header"
        : path->power < 0    ? "the power is negative; if it is in dB, name the column power_db"
                             : NULL;
    if (problem)
        return DM_REFUSE(error, "%s, line %zu: %s", line->name, line->number, problem);
    return DM_OK;
}

dm_status dm_profile_parse(const char *name, const char *text, dm_profile *profile, dm_error *error)
{
    header h = {0};
    DM_TRY(find_header((dm_line){.name = name, .next = text}, &h, error));
    DM_TRY(check_header(&h, error));

    dm_fields fields;
    dm_marks marks = {0};
    for (int reading = 0; reading < 2; reading++) { /* the first pass learns the decimal mark */
        dm_line line = h.line;
        bool more;
        for (profile->count = 0;; profile->count++) {
            DM_TRY(next_row(&h, &line, &fields, &more, error));
            if (!more)
                break;
            if (profile->count == DM_MAX_PATHS)
                return DM_REFUSE(error, "%s: more paths than the limit of %d", name, DM_MAX_PATHS);
            dm_note_marks(fields.at[h.delay], &marks);
            dm_note_marks(fields.at[h.power], &marks);
            if (reading)
                DM_TRY(
                    read_path(&h, &line, &fields, marks, &profile->paths[profile->count], error));
        }
    }
    if (!profile->count)
        return DM_REFUSE(error, "%s: the profile is empty: no path follows the header", name);
    return dm_profile_normalise(name, profile, error);
}
