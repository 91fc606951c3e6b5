/* Errors, warnings and numbers as text. Numbers are read and written as in the C locale, whatever
 * the host program has set. */
#ifndef DM_CORE_BASE_TEXT_H
#define DM_CORE_BASE_TEXT_H

#include "core/base/arithmetic.h"
#include "diffmimo/base.h"

#include <stdarg.h>

#define DM_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Returns from the caller unless `call` gives DM_OK. */
#define DM_TRY(call)                                                                               \
    do {                                                                                           \
        const dm_status tried = (call);                                                            \
        if (tried != DM_OK)                                                                        \
            return tried;                                                                          \
    } while (0)

/* Each of these macros writes a message to `error`, and evaluates to a failing dm_status. */
#define DM_FAIL(error, status, ...) (dm_explain(error, __VA_ARGS__), (status))
#define DM_REFUSE(error, ...) DM_FAIL(error, DM_INVALID, __VA_ARGS__)
#define DM_OUT_OF_MEMORY(error) DM_FAIL(error, DM_NO_MEMORY, "out of memory")
#define DM_NULL_ARGUMENT(error) DM_REFUSE(error, "%s: an argument is NULL", __func__)

/* Writes a message to `error`, unless that is NULL. Control characters become question marks. */
void dm_explain(dm_error *error, const char *format, ...) DM_PRINTF(2);
/* dm_format is snprintf in the C locale. dm_append adds to the text that `to` already holds. */
void dm_format(char *to, size_t size, const char *format, ...) DM_PRINTF(3);
void dm_append(char *to, size_t size, const char *format, ...) DM_PRINTF(3);
void dm_vformat(char *to, size_t size, const char *format, va_list arguments);

/* Warnings about settings that are valid but may not be meant. Any warning after the first
 * DM_MAX_WARNINGS is dropped. */
enum { DM_MAX_WARNINGS = 12 };
typedef struct dm_warnings {
    size_t count;
    dm_error at[DM_MAX_WARNINGS];
} dm_warnings;
void dm_warn(dm_warnings *warnings, const char *format, ...) DM_PRINTF(2);

/* A caller's function that hears of each warning as it arises. With a NULL `warn`, nobody does. */
typedef struct {
    void (*warn)(const char *message, void *user);
    void *user;
} dm_listener;
void dm_tell(dm_listener listener, const char *format, ...) DM_PRINTF(2);

/* A number as text, which can be returned by value. */
typedef struct {
    char text[32];
} dm_digits;
/* Writes a number with the fewest digits that read back as the same double. */
dm_digits dm_shortest(double value);
/* Writes a quantity with four digits and an SI prefix, such as "46.08 MHz". */
dm_digits dm_with_prefix(double value, const char *unit);

/* Rounds a number to twelve digits. That is precise enough for any channel, and makes the number
 * the same whichever unit or maths library it came from. */
double dm_to_twelve_digits(double value);

/* Reads a finite decimal number at the start of `text`. Returns the text after the number, or NULL
 * if there is no such number. */
const char *dm_read_number(const char *text, double *value);

typedef struct {
    const char *name;
    double scale;
} dm_unit;
/* The units of time and of frequency. A NULL name ends each list. */
extern const dm_unit dm_time_units[], dm_frequency_units[];

/* Reads the whole of `text` as a number, which one of `units` may follow, and stores it in the base
 * unit. Returns false if the text is anything else. */
bool dm_read_quantity(const char *text, const dm_unit *units, double *value);

/* Returns the one of `names` that is closest to a mistyped word, or NULL if none is close. NULL
 * ends the list of names. */
const char *dm_nearest(const char *typed, const char *const *names);
/* Whether `typed` equals the lower-case `name`, if case, blanks, hyphens and underscores are
 * ignored. */
bool dm_is_typed_as(const char *name, const char *typed);
/* Stores the index of `typed` among `names`, a list that NULL ends. A refusal names `option`, lists
 * the names and suggests the nearest. */
dm_status dm_choose(const char *option, const char *typed, const char *const *names, int *index,
                    dm_error *error);

#endif
