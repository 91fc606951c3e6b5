/* Reads users' text files, as people and spreadsheets save them. Every reader of such a file uses
 * these functions. */
#ifndef DM_CORE_IO_TABLE_H
#define DM_CORE_IO_TABLE_H

#include "core/base/util.h"

enum { DM_MAX_FILE_BYTES = 16 << 20, DM_MAX_FIELDS = 1024, DM_MAX_LINE = 4096 };

/* Reads at most DM_MAX_FILE_BYTES + 1 bytes from the start of a file. The caller frees *bytes. */
dm_status dm_read_bytes(const char *path, char **bytes, size_t *size, dm_error *error);
/* Reads a file in UTF-8, UTF-16 or Windows-1252, and gives it as UTF-8 with LF line ends. The
 * caller frees *text. dm_decode_text does the same for bytes in memory. */
dm_status dm_read_text(const char *path, char **text, dm_error *error);
dm_status dm_decode_text(const char *name, const char *bytes, size_t size, char **text,
                         dm_error *error);

/* Whether a text begins as a JSON object or list does, and not as a title such as [Profile]
 * does. */
bool dm_looks_like_json(const char *text);

/* One line of a text, in which the signs of Unicode, HTML and LaTeX have been replaced by ASCII. */
typedef struct {
    const char *name; /* the name of the file, for messages */
    const char *next; /* the rest of the text; NULL after the last line */
    size_t number;
    bool comment; /* the line began with a comment mark, which `text` leaves out */
    char text[DM_MAX_LINE];
} dm_line;

/* Moves to the next line that is neither blank nor a table's rule, and sets *found to whether there
 * was one. Start from (dm_line){.name = name, .next = text}. */
dm_status dm_next_line(dm_line *line, bool *found, dm_error *error);
/* Whether a line begins like a note under a table: with "NOTE 1:", "Source:" or an asterisk. */
bool dm_is_footnote(const char *line);

typedef struct {
    /* The number of fields, not counting empty ones at the end. It may be above DM_MAX_FIELDS, but
     * `at` holds only that many. */
    size_t count;
    const char *at[DM_MAX_FIELDS];
    char storage[DM_MAX_LINE + DM_MAX_FIELDS];
} dm_fields;

/* The separators of fields, in the order in which dm_guess_separator tries them. The space stands
 * for any run of blanks. */
#define DM_SEPARATORS "\t;|,& "

char dm_guess_separator(const char *line);
/* Splits a line into fields, which it trims and unquotes. It drops a comment at the line's end, and
 * a bar at its start. */
void dm_split(const char *line, char separator, dm_fields *fields);
size_t dm_filled_fields(const dm_fields *fields);
void dm_drop_empty_fields(dm_fields *fields);

/* Records which decimal marks a file's numbers have been seen to use. */
typedef struct {
    bool point, comma;
} dm_marks;

void dm_note_marks(const char *field, dm_marks *marks);

/* Where a field stands, for messages. */
typedef struct {
    const char *file;
    size_t line;
    const char *what; /* what the field holds, such as "delay" */
} dm_place;

dm_status dm_read_field(dm_place place, const char *field, dm_marks marks, double *value,
                        dm_error *error);
/* Refuses a number that stood in parentheses, since a spreadsheet may show a negative number that
 * way. `number` is its text, and `length` the length of that text. */
dm_status dm_refuse_parenthesised(dm_place place, const char *number, size_t length,
                                  dm_error *error);

#endif
