#include "core/base/text.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The C locale is built in, so asking for it allocates nothing. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t before)
{
    freelocale(uselocale(before));
}

void dm_vformat(char *to, size_t size, const char *format, va_list arguments)
{
    locale_t before = enter_c_locale();
    vsnprintf(to, size, format, arguments); // NOLINT(clang-analyzer-valist.Uninitialized)
    leave_c_locale(before);
}

void dm_format(char *to, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    dm_vformat(to, size, format, arguments);
    va_end(arguments);
}

void dm_append(char *to, size_t size, const char *format, ...)
{
    const size_t used = strlen(to);
    va_list arguments;
    va_start(arguments, format);
    dm_vformat(to + used, size - used, format, arguments);
    va_end(arguments);
}

static dm_error compose(const char *format, va_list arguments)
{
    dm_error composed;
    dm_vformat(composed.message, sizeof composed.message, format, arguments);
    for (char *c = composed.message; *c; c++) /* a file's bytes must not steer a terminal */
        if ((uint8_t)*c < ' ' || *c == 0x7F)
            *c = *c == '\t' ? ' ' : '?';
    return composed;
}

void dm_explain(dm_error *error, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    /* Composed apart, because the old message may be an argument. */
    *error = compose(format, arguments);
    va_end(arguments);
}

void dm_warn(dm_warnings *warnings, const char *format, ...)
{
    if (warnings->count == DM_MAX_WARNINGS)
        return;
    va_list arguments;
    va_start(arguments, format);
    warnings->at[warnings->count++] = compose(format, arguments);
    va_end(arguments);
}

void dm_tell(dm_listener listener, const char *format, ...)
{
    if (!listener.warn)
        return;
    va_list arguments;
    va_start(arguments, format);
    const dm_error warning = compose(format, arguments);
    va_end(arguments);
    listener.warn(warning.message, listener.user);
}

dm_digits dm_with_prefix(double value, const char *unit)
{
    static const char *const prefixes[] = {"p", "n", "u", "m", "", "k", "M", "G", "T"};
    const double thousands = value == 0 ? 0 : floor(log10(fabs(value) * 1.00005) / 3);
    const int power = (int)fmin(fmax(thousands, -4), 4);
    dm_digits digits;
    dm_format(digits.text, sizeof digits.text, "%.4g %s%s", value / pow(1e3, power),
              prefixes[power + 4], unit);
    return digits;
}

dm_digits dm_shortest(double value)
{
    dm_digits digits;
    for (int precision = 15; precision <= 17; precision++) {
        double back = 0;
        dm_format(digits.text, sizeof digits.text, "%.*g", precision, value);
        if (dm_read_number(digits.text, &back) && back == value)
            break;
    }
    return digits;
}

const char *dm_read_number(const char *text, double *value)
{
    char *end;
    locale_t before = enter_c_locale();
    *value = strtod(text, &end);
    leave_c_locale(before);
    const bool decimal = (size_t)(end - text) <= strspn(text, " +-.0123456789eE");
    return end > text && decimal && isfinite(*value) ? end : NULL;
}

const dm_unit dm_time_units[] = {{"s", 1},     {"ms", 1e-3}, {"us", 1e-6},  {"µs", 1e-6},
                                 {"μs", 1e-6}, {"ns", 1e-9}, {"ps", 1e-12}, {NULL, 0}};
const dm_unit dm_frequency_units[] = {{"Hz", 1},  {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9},
                                      {"k", 1e3}, {"M", 1e6},   {"G", 1e9},   {NULL, 0}};

bool dm_read_quantity(const char *text, const dm_unit *units, double *value)
{
    const char *rest = dm_read_number(text, value);
    if (!rest)
        return false;
    rest += strspn(rest, " ");
    for (; units && units->name; units++)
        if (strcasecmp(rest, units->name) == 0) {
            /* Dividing by a whole number makes 5us the same double as 5e-6. */
            const double divisor = round(1 / units->scale);
            const bool divides = fabs(divisor * units->scale - 1) < 1e-9;
            *value = divides ? *value / divisor : *value * units->scale;
            return isfinite(*value);
        }
    return !*rest;
}

bool dm_is_typed_as(const char *name, const char *typed)
{
    for (;; name++, typed++) {
        name += strspn(name, "-");
        typed += strspn(typed, "-_ ");
        const int letter = *typed >= 'A' && *typed <= 'Z' ? *typed - 'A' + 'a' : *typed;
        if (letter != *name || !letter)
            return letter == *name;
    }
}

enum { LONGEST_NAME = 40 };

/* The number of edits between two names. Swapping two neighbouring letters is one edit, and a
 * change of case is none. */
static size_t distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, LONGEST_NAME), columns = strnlen(b, LONGEST_NAME);
    size_t d[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            d[i][j] = i + j;
            if (i && j)
                d[i][j] = dm_min(dm_min(d[i - 1][j], d[i][j - 1]) + 1,
                                 d[i - 1][j - 1] + ((a[i - 1] | 32) != (b[j - 1] | 32)));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                d[i][j] = dm_min(d[i][j], d[i - 2][j - 2] + 1);
        }
    return d[rows][columns];
}

/* The most edits by which a typed word of this length may differ from the name that was meant. */
static size_t most_edits(size_t length)
{
    if (length < 3)
        return 1;
    return length < 9 ? 2 : 3;
}

const char *dm_nearest(const char *typed, const char *const *names)
{
    const size_t length = strlen(typed);
    const char *nearest = NULL;
    size_t least = most_edits(length) + 1;
    for (; *names; names++) {
        const bool begun = length >= 3 && strncmp(typed, *names, length) == 0;
        const size_t edits = dm_min(distance(typed, *names), begun ? 2 : SIZE_MAX);
        if (edits < least) {
            least = edits;
            nearest = *names;
        }
    }
    return nearest;
}

dm_status dm_choose(const char *option, const char *typed, const char *const *names, int *index,
                    dm_error *error)
{
    char list[256] = "";
    for (int i = 0; names[i]; i++) {
        if (strcmp(typed, names[i]) == 0) {
            *index = i;
            return DM_OK;
        }
        const char *separator = names[i + 1] ? ", " : " or ";
        dm_append(list, sizeof list, "%s%s", i > 0 ? separator : "", names[i]);
    }
    const char *nearest = dm_nearest(typed, names);
    if (nearest)
        dm_append(list, sizeof list, "; did you mean %s?", nearest);
    return DM_REFUSE(error, "%s: '%.60s' is not one of %s", option, typed, list);
}

double dm_to_twelve_digits(double value)
{
    char digits[32];
    dm_format(digits, sizeof digits, "%.12g", value);
    dm_read_number(digits, &value);
    return value;
}
