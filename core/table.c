/* From text to lines, fields and numbers. */
#include "core/table.h"

#include <string.h>

static const struct {
    const char *from, *to;
} ASCII[] = {
    {"\u2212", "-"},  {"\u2013", "-"},   {"\u2010", "-"}, {"\u2011", "-"}, {"\u00A0", " "},
    {"\u202F", " "},  {"\u2009", " "},   {"\u3000", " "}, {"\u200B", ""},  {"\u201C", "\""},
    {"\u201D", "\""}, {"\u2018", "'"},   {"\u2019", "'"}, {"\u00B5", "u"}, {"\u03BC", "u"},
    {"\u039C", "u"},  {"\u03C4", "tau"},
};

/* Copies up to the line's end, and returns where that is, or NULL if the line is too long. */
static const char *copy_line(const char *from, char *to)
{
    const char *const full = to + DM_MAX_LINE - 4;
    while (*from && *from != '\n') {
        size_t i = *from & 0x80 ? 0 : DM_COUNT(ASCII);
        while (i < DM_COUNT(ASCII) && strncmp(from, ASCII[i].from, strlen(ASCII[i].from)) != 0)
            i++;
        if (to >= full)
            return NULL;
        if (i < DM_COUNT(ASCII)) {
            to = stpcpy(to, ASCII[i].to);
            from += strlen(ASCII[i].from);
        } else {
            *to++ = *from++;
        }
    }
    *to = '\0';
    return from;
}

/* A spreadsheet's error, such as #DIV/0!, stands for a value and must not hide its row. */
static size_t comment_mark(const char *line)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A",  "#NAME?", "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!"};
    for (size_t i = 0; i < DM_COUNT(errors); i++)
        if (strncmp(line, errors[i], strlen(errors[i])) == 0)
            return 0;
    return line[0] == '/' && line[1] == '/' ? 2 : strspn(line, "#%");
}

dm_status dm_next_line(dm_line *line, bool *found, dm_error *error)
{
    for (*found = false; line->next && !*found;) {
        const char *start = line->next + strspn(line->next, " \t");
        const size_t mark = comment_mark(start);
        const char *end = copy_line(mark ? start + mark : line->next, line->text);
        line->number++;
        if (!end)
            return DM_REFUSE(error, "%s, line %zu: longer than the limit of %d characters",
                             line->name, line->number, DM_MAX_LINE - 4);
        line->next = *end ? end + 1 : NULL;
        line->comment = mark > 0;
        *found = line->text[strspn(line->text, " \t,;|\"")] != '\0';
    }
    return DM_OK;
}

char dm_guess_separator(const char *line)
{
    for (const char *separator = "\t;|,"; *separator; separator++) {
        bool quoted = false, begun = false;
        for (const char *c = line; *c && (quoted || *c != '#' || c == line || c[-1] != ' '); c++) {
            quoted ^= *c == '"';
            if (*c == *separator && !quoted && (begun || *c != '\t') && c[strspn(c, " \t")])
                return *separator;
            begun |= *c != ' ' && *c != '\t';
        }
    }
    return ' ';
}

static bool is_blank(char c, char separator)
{
    return c == ' ' || (c == '\t' && separator != '\t');
}

/* Between spaces, a unit in brackets still belongs to the name before it. */
static bool ends_field(const char *c, char separator)
{
    if (separator != ' ')
        return *c == separator;
    const char following = c[strspn(c, " \t")];
    return is_blank(*c, separator) && following != '(' && following != '[';
}

static const char *copy_field(const char *c, char separator, char **to)
{
    char *const start = *to;
    char quote = 0;
    if (*c == '"' || (*c == '\'' && strchr(c + 1, '\'')))
        quote = *c++;
    for (; *c && (quote || !ends_field(c, separator)); c++) {
        if (!quote && *c == '#' && *to > start && is_blank(c[-1], ' '))
            c += strlen(c) - 1;
        else if (*c == quote && *++c != quote)
            quote = 0, c--;
        else if (*to > start || !is_blank(*c, ' '))
            *(*to)++ = *c;
    }
    while (*to > start && is_blank((*to)[-1], ' '))
        --*to;
    *(*to)++ = '\0';
    return c;
}

void dm_split(const char *line, char separator, dm_fields *fields)
{
    char *to = fields->storage;
    fields->count = 0;
    for (size_t index = 0;; index++, line++) {
        while (is_blank(*line, separator))
            line++;
        if (*line == '#' && index > 0 && is_blank(line[-1], ' '))
            return;
        char *field = to;
        line = copy_field(line, separator, &to);
        if (*field)
            fields->count = index + 1;
        if (index < DM_MAX_FIELDS)
            fields->at[index] = field;
        else
            to = field;
        if (!*line)
            return;
    }
}

/* Whether the first `mark` in a number could be a thousands separator, as in 1,200. */
static bool could_group(const char *field, char mark)
{
    field += *field == '-' || *field == '+';
    const size_t digits = strspn(field, "0123456789");
    return digits >= 1 && digits <= 3 && *field != '0' && field[digits] == mark &&
           strspn(field + digits + 1, "0123456789") == 3 && !strpbrk(field, "eE");
}

void dm_note_marks(const char *field, dm_marks *marks)
{
    marks->point |= strchr(field, '.') && !could_group(field, '.');
    marks->comma |= strchr(field, ',') && !could_group(field, ',');
}

dm_status dm_read_field(const dm_line *line, const char *what, const char *field, dm_marks marks,
                        double *value, dm_error *error)
{
    char plain[64];
    dm_format(plain, sizeof plain, "%s", field);
    char *comma = strchr(plain, ',');
    if ((could_group(field, ',') && (marks.point || !marks.comma)) ||
        (could_group(field, '.') && marks.comma))
        return DM_REFUSE(error,
                         "%s, line %zu: the %s '%s' is ambiguous, a decimal or thousands; "
                         "write it without a thousands separator, or with a fourth decimal",
                         line->name, line->number, what, plain);
    if (comma)
        *comma = '.';
    if (strlen(field) >= sizeof plain || !dm_read_quantity(plain, NULL, value))
        return DM_REFUSE(error, "%s, line %zu: the %s '%.60s' is not a finite number", line->name,
                         line->number, what, field);
    return DM_OK;
}
