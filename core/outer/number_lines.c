#include "core/outer/number_lines.h"

#include <math.h>
#include <string.h>

static const char NO_BREAK_SPACE[] = "\xC2\xA0";

static const char *past_separators(const char *at)
{
    while (true) {
        at += strspn(at, " \t\f\v,;\"");
        if (strncmp(at, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)) != 0)
            return at;
        at += strlen(NO_BREAK_SPACE);
    }
}

static bool ends_line(const char *at)
{
    return !*at || *at == '\n' || *at == '#' || *at == '%' || (at[0] == '/' && at[1] == '/');
}

bool dm_line_goes_on(const dm_number_lines *lines)
{
    return !ends_line(past_separators(lines->at));
}

bool dm_begins_with_digit(const dm_number_lines *lines)
{
    const char first = *past_separators(lines->at);
    return first >= '0' && first <= '9';
}

bool dm_next_number_line(dm_number_lines *lines)
{
    do {
        if (lines->line) {
            lines->at += strcspn(lines->at, "\n");
            if (!lines->at[0] || !lines->at[1])
                return false;
            lines->at++;
        }
        lines->line++;
    } while (!dm_line_goes_on(lines));
    return true;
}

dm_status dm_take_number(dm_number_lines *lines, uint32_t *number, dm_error *error)
{
    const char *start = past_separators(lines->at);
    double value;
    const char *end = dm_read_number(start, &value);
    const bool stands_alone = end && (ends_line(end) || past_separators(end) > end);
    if (!stands_alone || value < 0 || value > 0x1p31 || value != floor(value))
        return DM_REFUSE(error, "%.300s, line %zu: \"%.*s\" is not a whole number from 0 to 2^31",
                         lines->name, lines->line, (int)dm_min(strcspn(start, " \t,;\n"), 40),
                         start);
    *number = (uint32_t)value;
    lines->at = end;
    return DM_OK;
}
