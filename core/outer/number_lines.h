/* Reads a text that has lines of whole numbers, however long those lines are. Blanks, commas,
 * semicolons and quotes part the numbers. A comment begins at #, % or //, and runs to the end of
 * its line. */
#ifndef DM_CORE_OUTER_NUMBER_LINES_H
#define DM_CORE_OUTER_NUMBER_LINES_H

#include "core/base/util.h"

/* Start from (dm_number_lines){.name = name, .at = text}. */
typedef struct {
    const char *name; /* the name of the file, for messages */
    const char *at;   /* the next character of the text */
    size_t line;      /* the number of the present line, from 1; 0 before the first */
} dm_number_lines;

/* Moves to the next line that has anything but a comment. Returns false at the end of the text. */
bool dm_next_number_line(dm_number_lines *lines);
/* Whether the rest of the present line begins with a digit, as a title does not. */
bool dm_begins_with_digit(const dm_number_lines *lines);
/* Whether the present line has anything left to read. */
bool dm_line_goes_on(const dm_number_lines *lines);
/* Reads the next number of a line that goes on. It is from 0 to 2^31. */
dm_status dm_take_number(dm_number_lines *lines, uint32_t *number, dm_error *error);

#endif
