/* Errors, text and small arithmetic. Numbers are read and written as in the C locale, whatever
 * the host program has set. */
#ifndef DM_CORE_UTIL_H
#define DM_CORE_UTIL_H

#include "diffmimo/base.h"

#include <stdarg.h>

#define DM_COUNT(array) (sizeof(array) / sizeof((array)[0]))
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

/* The fewest digits that read back as the same double. */
typedef struct {
    char text[32];
} dm_digits;
dm_digits dm_shortest(double value);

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
/* The index of `typed`; a failure lists the names and suggests the nearest. */
dm_status dm_choose(const char *option, const char *typed, const char *const *names, int *index,
                    dm_error *error);

/* Copies a caller's growable struct over a zeroed one of ours, and back. `first_size` is its size
 * in the first release. */
dm_status dm_take_struct(void *ours, size_t our_size, const void *theirs, size_t first_size,
                         dm_error *error);
dm_status dm_give_struct(void *theirs, const void *ours, size_t our_size, size_t first_size,
                         dm_error *error);
#define DM_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))

/* FNV-1a, to be chained from DM_HASH_START. */
#define DM_HASH_START UINT64_C(0xCBF29CE484222325)
uint64_t dm_hash_text(uint64_t hash, const char *text);

double dm_now(void);

static inline uint64_t dm_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t dm_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t dm_divide_up(uint64_t a, uint64_t b)
{
    return a / b + (a % b != 0);
}

/* Rounded down; x is at least 1. */
static inline int dm_log2(uint64_t x)
{
    return 63 - __builtin_clzll(x);
}

#endif
