/* Users' text files, as people and spreadsheets save them. Every reader of such a file goes
 * through here. */
#ifndef DM_CORE_TABLE_H
#define DM_CORE_TABLE_H

#include "core/util.h"

enum { DM_MAX_FILE_BYTES = 16 << 20, DM_MAX_FIELDS = 64, DM_MAX_LINE = 4096 };

/* The file as UTF-8 with LF line ends, from UTF-8, UTF-16 or Windows-1252. The caller frees it. */
dm_status dm_read_text(const char *path, char **text, dm_error *error);
dm_status dm_decode_text(const char *name, const char *bytes, size_t size, char **text,
                         dm_error *error);

/* One line, with Unicode minus signs, quotes, spaces and micro signs made ASCII. */
typedef struct {
    const char *name; /* of the file, for messages */
    const char *next; /* NULL after the last line */
    size_t number;
    bool comment; /* the line began with a comment mark, which `text` leaves out */
    char text[DM_MAX_LINE];
} dm_line;

/* Start from (dm_line){name, text}. Moves to the next line that is not blank; *found says whether
 * there was one. */
dm_status dm_next_line(dm_line *line, bool *found, dm_error *error);

typedef struct {
    size_t count; /* without empty fields at the end; above DM_MAX_FIELDS, only those are kept */
    const char *at[DM_MAX_FIELDS];
    char storage[DM_MAX_LINE + DM_MAX_FIELDS];
} dm_fields;

/* Tab, semicolon, bar or comma, in that order; otherwise a space, for any run of blanks. */
char dm_guess_separator(const char *line);
/* Trims and unquotes the fields, and drops a comment at the end. */
void dm_split(const char *line, char separator, dm_fields *fields);

/* What a file's numbers have shown of their decimal mark. */
typedef struct {
    bool point, comma;
} dm_marks;

void dm_note_marks(const char *field, dm_marks *marks);
/* `what` names the column in messages. */
dm_status dm_read_field(const dm_line *line, const char *what, const char *field, dm_marks marks,
                        double *value, dm_error *error);

#endif
