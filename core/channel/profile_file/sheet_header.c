/* Parts a header line into headings. If the table has a separator, that is a plain split. If only
 * blanks part the columns, as in a table from a PDF, a heading may have several words, so every way
 * to part the line is tried. */
#include "core/channel/profile_file/sheet.h"

#include <string.h>

enum { MAX_TOKENS = 32, MAX_TRIES = 20000 };

typedef struct {
    const dm_fields *tokens;
    size_t columns;
    size_t starts[MAX_TOKENS + 1]; /* the first token of each heading */
    size_t found[MAX_TOKENS + 1];  /* `starts` of the first parting that was understood */
    char meaning[256];             /* what that first parting meant */
    bool ambiguous;
    size_t tries;
} parting;

static void join(const dm_fields *tokens, size_t first, size_t end, char *text, size_t size)
{
    *text = '\0';
    for (size_t i = first; i < end; i++)
        dm_append(text, size, "%s%s", i > first ? " " : "", tokens->at[i]);
}

static dm_heading heading_between(const parting *p, size_t first, size_t end)
{
    char text[256];
    join(p->tokens, first, end, text, sizeof text);
    return dm_read_heading(text);
}

/* Two partings may differ, as long as they put the same delays and powers in the same columns. */
static void note_parting(parting *p)
{
    char meaning[sizeof p->meaning] = "";
    size_t delays = 0, powers = 0;
    for (size_t c = 0; c < p->columns; c++) {
        const dm_heading h = heading_between(p, p->starts[c], p->starts[c + 1]);
        delays += h.column == DM_COLUMN_DELAY;
        powers += h.column == DM_COLUMN_POWER;
        if (h.column == DM_COLUMN_DELAY)
            dm_append(meaning, sizeof meaning, "%zu:%g,%d;", c, h.units.seconds, h.normalised);
        if (h.column == DM_COLUMN_POWER)
            dm_append(meaning, sizeof meaning, "%zu:%d,%d;", c, h.units.decibels, h.strength);
    }
    if (!delays || !powers)
        return;
    if (*p->meaning) {
        p->ambiguous |= strcmp(meaning, p->meaning) != 0;
        return;
    }
    memcpy(p->meaning, meaning, sizeof meaning);
    memcpy(p->found, p->starts, sizeof p->found);
}

static void part_from(parting *p, size_t column)
{
    const size_t first = p->starts[column], count = p->tokens->count;
    if (column == p->columns) {
        if (first == count)
            note_parting(p);
        return;
    }
    for (size_t end = first + 1; end + (p->columns - column - 1) <= count; end++) {
        if (++p->tries > MAX_TRIES) {
            p->ambiguous = true;
            return;
        }
        const dm_heading heading = heading_between(p, first, end);
        p->starts[column + 1] = end;
        if (heading.column != DM_COLUMN_UNKNOWN && !*heading.unknown)
            part_from(p, column + 1);
    }
}

static dm_status add_fields(dm_sheet *sheet, const dm_fields *fields, size_t line, dm_error *error)
{
    for (size_t i = 0; i < fields->count; i++)
        DM_TRY(dm_sheet_add_column(sheet, fields->at[i], line, error));
    return DM_OK;
}

/* Splits at runs of two blanks or more, as in a table whose columns are aligned. */
static void split_at_gaps(const char *line, dm_fields *fields)
{
    char tabbed[DM_MAX_LINE], *to = tabbed;
    for (line += strspn(line, " \t"); *line;) {
        const size_t blanks = strspn(line, " \t");
        *to++ = (char)(blanks > 1 ? '\t' : *line);
        line += dm_max(blanks, 1);
    }
    *to = '\0';
    dm_split(tabbed, '\t', fields);
}

static dm_status read_between_blanks(dm_sheet *sheet, const dm_line *header, size_t columns,
                                     dm_error *error)
{
    dm_fields tokens, aligned;
    dm_split(header->text, ' ', &tokens);
    split_at_gaps(header->text, &aligned);
    if (aligned.count == columns)
        return add_fields(sheet, &aligned, header->number, error);
    parting p = {.tokens = &tokens, .columns = columns};
    if (tokens.count > columns && tokens.count <= MAX_TOKENS)
        part_from(&p, 0);
    if (p.ambiguous)
        return DM_REFUSE(error,
                         "%s, line %zu: it is not clear where one heading ends and the next "
                         "begins; put commas or tabs between them",
                         sheet->name, header->number);
    if (!*p.meaning)
        return add_fields(sheet, aligned.count > 1 && tokens.count != columns ? &aligned : &tokens,
                          header->number, error);
    for (size_t c = 0; c < columns; c++) {
        char text[256];
        join(&tokens, p.found[c], p.found[c + 1], text, sizeof text);
        DM_TRY(dm_sheet_add_column(sheet, text, header->number, error));
    }
    return DM_OK;
}

dm_status dm_sheet_read_header(dm_sheet *sheet, const dm_line *header, size_t columns,
                               dm_error *error)
{
    const char separator = dm_guess_separator(header->text);
    if (separator == ' ')
        return read_between_blanks(sheet, header, columns, error);
    dm_fields fields;
    dm_split(header->text, separator, &fields);
    return add_fields(sheet, &fields, header->number, error);
}
