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

/* These write the message, and are worth the status. */
#define DM_FAIL(error, status, ...) (dm_explain(error, __VA_ARGS__), (status))
#define DM_REFUSE(error, ...) DM_FAIL(error, DM_INVALID, __VA_ARGS__)
#define DM_OUT_OF_MEMORY(error) DM_FAIL(error, DM_NO_MEMORY, "out of memory")
#define DM_NULL_ARGUMENT(error) DM_REFUSE(error, "%s: an argument is NULL", __func__)

void dm_explain(dm_error *error, const char *format, ...) DM_PRINTF(2);
void dm_format(char *to, size_t size, const char *format, ...) DM_PRINTF(3);
void dm_append(char *to, size_t size, const char *format, ...) DM_PRINTF(3);
void dm_vformat(char *to, size_t size, const char *format, va_list arguments);

/* What is legal but may not be meant. Those past the last place are dropped. */
enum { DM_MAX_WARNINGS = 12 };
typedef struct dm_warnings {
    size_t count;
    dm_error at[DM_MAX_WARNINGS];
} dm_warnings;
void dm_warn(dm_warnings *warnings, const char *format, ...) DM_PRINTF(2);

/* The fewest digits that read back as the same double. */
typedef struct {
    char text[32];
} dm_digits;
dm_digits dm_shortest(double value);
/* Four digits and an SI prefix: "46.08 MHz". */
dm_digits dm_with_prefix(double value, const char *unit);

/* Enough for any channel, and the same whichever unit or maths library gave the number. */
double dm_to_twelve_digits(double value);

/* Reads a finite decimal number, and returns what follows it, or NULL. */
const char *dm_read_number(const char *text, double *value);

typedef struct {
    const char *name;
    double scale;
} dm_unit;
/* Each list ends with a NULL name. */
extern const dm_unit dm_time_units[], dm_frequency_units[];

/* Reads the whole of `text` as a number with one of these units, or with none. */
bool dm_read_quantity(const char *text, const dm_unit *units, double *value);

/* The name closest to a mistyped one, or NULL if none is close. `names` ends with NULL. */
const char *dm_nearest(const char *typed, const char *const *names);
/* Whether `typed` is the lower-case `name`, but for case, blanks, hyphens and underscores. */
bool dm_is_typed_as(const char *name, const char *typed);
/* The index of `typed`; a failure lists the names and suggests the nearest. */
dm_status dm_choose(const char *option, const char *typed, const char *const *names, int *index,
                    dm_error *error);

#endif
