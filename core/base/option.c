#include "core/base/option.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

dm_status dm_choose_name(const char *option, const char *typed, dm_name_at *names, int *index,
                         dm_error *error)
{
    const char *list[64] = {NULL};
    for (size_t i = 0; i + 1 < DM_COUNT(list) && names(i); i++)
        list[i] = names(i);
    return dm_choose(option, typed, list, index, error);
}

const char *dm_respell(const char *typed, dm_name_at *names)
{
    for (size_t i = 0; names(i); i++)
        if (dm_is_typed_as(names(i), typed))
            return names(i);
    return typed;
}

static dm_status parse_text(const dm_option *option, const char *text, dm_error *error)
{
    if (!*text)
        return DM_REFUSE(error, "%s needs a value (%s), not an empty one", option->name,
                         option->value);
    if (option->kind != DM_OPTION_TEXT || !option->choices)
        return DM_OK;
    int index;
    const char *name = option->any_spelling ? dm_respell(text, option->choices) : text;
    return dm_choose_name(option->name, name, option->choices, &index, error);
}

static bool is_in_range(const dm_option *option, double value)
{
    return value >= option->least && value <= option->most;
}

static dm_status parse_real(const dm_option *option, const char *text, double *value,
                            dm_error *error)
{
    enum { UNITS_SHOWN = 6 };
    static const dm_unit decibels[] = {{"dB", 1}, {NULL, 0}};
    bool is_number = dm_read_quantity(text, option->units, value);
    if (!is_number && option->decibels && dm_read_quantity(text, decibels, value)) {
        is_number = true;
        *value = dm_to_twelve_digits(pow(10, *value / 10));
    }
    if (is_number && is_in_range(option, *value))
        return DM_OK;
    char units[128] = "";
    if (option->decibels)
        dm_append(units, sizeof units, "; or a level such as 13.3dB");
    for (size_t i = 0; option->units && i < UNITS_SHOWN && option->units[i].name; i++)
        dm_append(units, sizeof units, "%s%s",
                  i ? ", " : "; a unit may follow: ", option->units[i].name);
    return DM_REFUSE(error, "%s takes a number from %g to %g, not '%.60s'%s", option->name,
                     option->least, option->most, text, units);
}

static void doubt_bare_number(const dm_option *option, const char *text, dm_warnings *warnings)
{
    double value;
    if (!dm_read_quantity(text, NULL, &value))
        return;
    for (const dm_doubt *doubt = option->doubts; doubt && doubt->unit; doubt++)
        if (value >= doubt->from && value < doubt->below)
            dm_warn(warnings, "%s %s has no unit, so it is %s %s; if you mean %s, write %s %s%s",
                    option->name, text, text, option->units->name, doubt->unit, option->name, text,
                    doubt->unit);
}

bool dm_read_whole(const char *text, uint64_t *value)
{
    double real;
    if (*text && !text[strspn(text, "0123456789")]) {
        errno = 0;
        *value = strtoull(text, NULL, 10);
        return errno == 0;
    }
    if (!dm_read_quantity(text, NULL, &real) || real < 0 || real >= 0x1p64 || real != floor(real))
        return false;
    *value = (uint64_t)real;
    return true;
}

static dm_status parse_count(const dm_option *option, const char *text, uint64_t *value,
                             dm_error *error)
{
    if (dm_read_whole(text, value) && is_in_range(option, (double)*value))
        return DM_OK;
    dm_digits most = dm_shortest(option->most);
    if (option->most >= 1e18)
        dm_format(most.text, sizeof most.text, "%s", option->most > 1e18 ? "2^64 - 1" : "1e18");
    return DM_REFUSE(error, "%s takes a whole number from %.0f to %s, not '%.60s'", option->name,
                     option->least, most.text, text);
}

dm_status dm_option_parse(const dm_option *option, const char *text, void *fields,
                          dm_warnings *warnings, dm_error *error)
{
    void *field = (char *)fields + option->offset;
    uint64_t whole = 0;
    if (option->given_offset)
        *(bool *)((char *)fields + option->given_offset) = true;
    switch (option->kind) {
    case DM_OPTION_FLAG: *(bool *)field = true; return DM_OK;
    case DM_OPTION_INT:
        DM_TRY(parse_count(option, text, &whole, error));
        *(int *)field = (int)whole;
        return DM_OK;
    case DM_OPTION_COUNT: return parse_count(option, text, field, error);
    case DM_OPTION_REAL:
        doubt_bare_number(option, text, warnings);
        return parse_real(option, text, field, error);
    default: *(const char **)field = text; return parse_text(option, text, error);
    }
}

/* An option's value as a number. A flag gives 0 or 1, and a text gives 1 if there is one. */
static double as_number(const dm_option *option, const void *fields)
{
    const void *field = dm_option_field(option, fields);
    switch (option->kind) {
    case DM_OPTION_FLAG: return *(const bool *)field;
    case DM_OPTION_INT: return *(const int *)field;
    case DM_OPTION_COUNT: return (double)*(const uint64_t *)field;
    case DM_OPTION_REAL: return *(const double *)field;
    default: return *(const char *const *)field != NULL;
    }
}

bool dm_option_is_given(const dm_option *option, const void *fields)
{
    return as_number(option, fields) != 0 ||
           (option->given_offset && *(const bool *)((const char *)fields + option->given_offset));
}

dm_status dm_option_check(const dm_option *option, const void *fields, dm_error *error)
{
    const double value = as_number(option, fields);
    if (option->most > option->least && value != 0 && !is_in_range(option, value))
        return DM_REFUSE(error, "%s: %g is not from %g to %g", option->name, value, option->least,
                         option->most);
    return DM_OK;
}

/* Single precision and the fading's low-rank factor are accurate enough up to this SNR. */
static const double MAX_SNR_DB = 100;

dm_status dm_check_snr(const char *option, double snr_db, dm_error *error)
{
    if (!(fabs(snr_db) <= MAX_SNR_DB))
        return DM_REFUSE(error, "%s: an SNR of %g dB is not from -%g to %g", option, snr_db,
                         MAX_SNR_DB, MAX_SNR_DB);
    return DM_OK;
}
