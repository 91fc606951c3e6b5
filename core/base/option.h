/* An option as a row of a table: where its value goes, what it may be, and how it is explained. */
#ifndef DM_CORE_BASE_OPTION_H
#define DM_CORE_BASE_OPTION_H

#include "core/base/shortcut.h"
#include "core/base/util.h"

typedef enum {
    DM_OPTION_FLAG,  /* bool */
    DM_OPTION_TEXT,  /* const char *; one of its choices, if it has any */
    DM_OPTION_FILE,  /* const char *; a path, or one of its choices */
    DM_OPTION_INT,   /* int */
    DM_OPTION_COUNT, /* uint64_t */
    DM_OPTION_REAL,  /* double */
} dm_option_kind;

/* A number without a unit that lies in this range was hardly meant in the base unit. */
typedef struct {
    double from, below;
    const char *unit; /* the likely one; NULL ends a list */
} dm_doubt;

/* The names that another table gives; NULL past the last. */
typedef const char *dm_name_at(size_t index);

typedef struct {
    const char *name;  /* "--bandwidth" */
    const char *value; /* its name in help; NULL for a flag */
    const char *help;
    dm_option_kind kind;
    bool decibels;        /* may follow a number, in place of units */
    bool any_spelling;    /* a choice may be spelt in any way that dm_respell knows */
    size_t offset;        /* of its field */
    size_t given_offset;  /* of a bool that says that a zero is meant; 0 if a zero is the default */
    double least, most;   /* of a number */
    const dm_unit *units; /* the base unit first */
    const dm_doubt *doubts;
    dm_name_at *choices;
    const char *json_key; /* under which a result file records it; NULL if none does */

    /* The shortcuts that model a link with this option. No other shortcut runs such a link. */
    dm_shortcuts shortcuts;
    /* For an option whose choices are different models: the choices that those shortcuts model,
     * with spaces between them. NULL if they model every value. */
    const char *modelled_choices;
    /* How a shortcut's refusal names and explains the option. NULL gives only the option's name. */
    const char *as_obstacle;
} dm_option;

/* `fields` is the struct that the option's offsets are into. */
dm_status dm_option_parse(const dm_option *option, const char *text, void *fields,
                          dm_warnings *warnings, dm_error *error);
bool dm_option_is_given(const dm_option *option, const void *fields);
/* Holds a number that a program has set to the option's range. */
dm_status dm_option_check(const dm_option *option, const void *fields, dm_error *error);

static inline const void *dm_option_field(const dm_option *option, const void *fields)
{
    return (const char *)fields + option->offset;
}

/* Digits are read exactly, even past 2^53; 1e9 goes through a double. */
bool dm_read_whole(const char *text, uint64_t *value);
/* The name that dm_is_typed_as takes `typed` for; or `typed` itself, if there is none. */
const char *dm_respell(const char *typed, dm_name_at *names);
/* dm_choose, among another table's names. */
dm_status dm_choose_name(const char *option, const char *typed, dm_name_at *names, int *index,
                         dm_error *error);

#endif
