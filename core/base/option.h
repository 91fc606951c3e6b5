/* Options as rows of a table. A row says where the option's value goes, what that value may be, and
 * how the help explains it. */
#ifndef DM_CORE_BASE_OPTION_H
#define DM_CORE_BASE_OPTION_H

#include "core/base/shortcut.h"
#include "core/base/util.h"

typedef enum {
    /* The kind of an option gives the type of its field. */
    DM_OPTION_FLAG,  /* bool */
    DM_OPTION_TEXT,  /* const char *; one of the option's choices, if it has any */
    DM_OPTION_FILE,  /* const char *; a path, or one of the option's choices */
    DM_OPTION_INT,   /* int */
    DM_OPTION_COUNT, /* uint64_t */
    DM_OPTION_REAL,  /* double */
} dm_option_kind;

/* A range of numbers that are unlikely to be meant in the base unit, such as a bandwidth of 20. A
 * number in this range that comes without a unit gets a warning. */
typedef struct {
    double from, below;
    const char *unit; /* the unit that was probably meant; NULL ends a list of ranges */
} dm_doubt;

/* A function that lists the names in some table: it returns name number `index`, or NULL past the
 * last. */
typedef const char *dm_name_at(size_t index);

typedef struct {
    const char *name;  /* the flag, such as "--bandwidth" */
    const char *value; /* what the help calls the value, such as "HZ"; NULL for a flag */
    const char *help;
    dm_option_kind kind;
    bool decibels;     /* the number may be followed by dB, in place of a unit */
    bool any_spelling; /* a choice may be spelt in any way that dm_respell accepts */
    size_t offset;     /* the offset of the option's field in its struct */
    /* The offset of a bool that says that a zero is meant; 0 if zero means the default. */
    size_t given_offset;
    double least, most;   /* the range of a number */
    const dm_unit *units; /* the units that may follow a number, with the base unit first */
    const dm_doubt *doubts;
    dm_name_at *choices;
    const char *json_key; /* the key under which a result file records the option; NULL for none */
    int file_version;     /* the oldest BER format that can record the option; 0 for any */

    /* The shortcuts that model a link with this option. No other shortcut runs such a link. */
    dm_shortcuts shortcuts;
    /* For an option whose choices are different models: the choices that those shortcuts model,
     * with spaces between them. NULL if they model every value. */
    const char *modelled_choices;
    /* How a shortcut's refusal names and explains the option. NULL gives only the option's name. */
    const char *as_obstacle;
} dm_option;

/* Reads `text` as the value of an option, and stores it in `fields`, which is the struct that the
 * option's offsets refer to. */
dm_status dm_option_parse(const dm_option *option, const char *text, void *fields,
                          dm_warnings *warnings, dm_error *error);
bool dm_option_is_given(const dm_option *option, const void *fields);
/* Refuses a number that a program has stored in `fields`, if it is outside the option's range. */
dm_status dm_option_check(const dm_option *option, const void *fields, dm_error *error);

static inline const void *dm_option_field(const dm_option *option, const void *fields)
{
    return (const char *)fields + option->offset;
}

/* Reads a whole number, and returns false if `text` is none. Plain digits are read exactly, even
 * past 2^53. A form such as 1e9 goes through a double. */
bool dm_read_whole(const char *text, uint64_t *value);
/* Returns the one of `names` that dm_is_typed_as accepts `typed` for, or `typed` itself if there is
 * none. */
const char *dm_respell(const char *typed, dm_name_at *names);
/* Stores the index of `typed` among `names`, or refuses it with a message that names `option` and
 * lists the choices. */
dm_status dm_choose_name(const char *option, const char *typed, dm_name_at *names, int *index,
                         dm_error *error);

/* Refuses an SNR beyond 100 dB either way, with a message that names `option`. */
dm_status dm_check_snr(const char *option, double snr_db, dm_error *error);

#endif
