/* Splits a text into lines, fields and numbers. */
#include "core/io/table.h"

#include <string.h>

/* The signs that are replaced by ASCII. The first row that matches is taken, so a sign stands
 * before any shorter sign that it begins with. */
static const struct {
    const char *from, *to;
} ASCII[] = {
    // clang-format off
    /* Dashes, spaces, quotes and the lines of a drawn table. */
    {"\u2212", "-"}, {"\u2013", "-"}, {"\u2014", "-"}, {"\u2010", "-"}, {"\u2011", "-"},
    {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}, {"\u3000", " "}, {"\u200B", ""},
    {"\u201C", "\""}, {"\u201D", "\""}, {"\u2018", "'"}, {"\u2019", "'"}, {"\uFF08", "("},
    {"\uFF09", ")"}, {"\u2502", "|"}, {"\u2500", "-"}, {"\u253C", "+"},
    /* Micro: also from the Symbol font, and from UTF-8 that was opened as Windows-1252. */
    {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u039C", "u"}, {"\uF06D", "u"}, {"\u00C2\u00B5", "u"},
    {"\u00CE\u00BC", "u"}, {"\U0001D707", "u"}, {"\u03C4", "tau"}, {"\U0001D70F", "tau"},
    {"&mu;", "u"}, {"&micro;", "u"}, {"&tau;", "tau"}, {"&minus;", "-"}, {"&nbsp;", " "},
    /* LaTeX. */
    {"\\\\", ""}, {"\\hline", ""}, {"\\toprule", ""}, {"\\midrule", ""}, {"\\bottomrule", ""},
    {"\\mu", "u"}, {"\\upmu", "u"}, {"\\textmu", "u"}, {"\\micro", "u"}, {"\\nano", "n"},
    {"\\milli", "m"}, {"\\second", "s"}, {"\\decibel", "dB"}, {"\\dB", "dB"}, {"\\tau", "tau"},
    {"\\mathrm", ""}, {"\\textbf", ""}, {"\\textrm", ""}, {"\\text", ""}, {"\\si{", ""},
    {"\\unit{", ""}, {"\\rm", ""}, {"\\,", " "}, {"\\ ", " "}, {"\\#", "#"}, {"\\%", "%"},
    {"\\_", "_"}, {"$", ""}, {"{", ""}, {"}", ""},
    // clang-format on
};

/* "Tap #" is a heading, and its sign begins no comment. */
static bool ends_in_a_numbered_thing(const char *start, const char *end)
{
    static const char *const things[] = {"tap ", "path ", "ray ", "cluster "};
    for (size_t i = 0; i < DM_COUNT(things); i++) {
        const size_t length = strlen(things[i]);
        if ((size_t)(end - start) >= length && strncasecmp(end - length, things[i], length) == 0)
            return !strpbrk(start, "0123456789");
    }
    return false;
}

/* Copies up to the line's end, and returns where that is, or NULL if the line is too long. */
static const char *copy_line(const char *from, char *line)
{
    char *to = line;
    for (*to = '\0'; *from && *from != '\n'; *to = '\0') {
        if (to >= line + DM_MAX_LINE - 4)
            return NULL;
        size_t i = *from & 0x80 || strchr("&\\${}", *from) ? 0 : DM_COUNT(ASCII);
        while (i < DM_COUNT(ASCII) && strncmp(from, ASCII[i].from, strlen(ASCII[i].from)) != 0)
            i++;
        if (i < DM_COUNT(ASCII)) {
            to = stpcpy(to, ASCII[i].to);
            from += strlen(ASCII[i].from);
        } else if (*from == '#' && ends_in_a_numbered_thing(line, to)) {
            to = stpcpy(to, "no");
            from++;
        } else {
            *to++ = *from++;
        }
    }
    return from;
}

static bool begins_with_any(const char *text, const char *const *beginnings)
{
    for (; *beginnings; beginnings++)
        if (strncasecmp(text, *beginnings, strlen(*beginnings)) == 0)
            return true;
    return false;
}

/* Blanks and separators, a rule of dashes, or what LaTeX and Markdown put around a table. */
static bool holds_nothing(const char *line)
{
    static const char *const framing[] = {"\\begin", "\\end",   "\\caption", "\\label",
                                          "\\cent",  "\\cline", "```",       NULL};
    return !line[strspn(line, " \t,;|\"-=+:")] ||
           begins_with_any(line + strspn(line, " \t"), framing);
}

bool dm_is_footnote(const char *line)
{
    static const char *const openings[] = {"note", "source", "remark", "table ", "* ", NULL};
    return begins_with_any(line + strspn(line, " \t\"|"), openings);
}

/* A spreadsheet's error, such as #DIV/0!, stands for a value and must not hide its row. */
static size_t comment_mark(const char *line)
{
    static const char *const errors[] = {"#DIV/0!", "#N/A",  "#NAME?",  "#NULL!",
                                         "#NUM!",   "#REF!", "#VALUE!", NULL};
    const size_t hashes = strspn(line, "#");
    const bool too_narrow = hashes >= 3 && line[hashes] && strchr(",;\t", line[hashes]) &&
                            strcspn(line, "0123456789") < strcspn(line, "\n");
    if (too_narrow || begins_with_any(line, errors))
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
        *found = !holds_nothing(line->text);
    }
    return DM_OK;
}

char dm_guess_separator(const char *line)
{
    for (const char *separator = DM_SEPARATORS; *separator != ' '; separator++) {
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

/* Whether the next word is a number alone in parentheses, such as (1.5). */
static bool is_bracketed_number(const char *c)
{
    c += strspn(c, " \t");
    const size_t digits = *c == '(' ? strspn(c + 1, ".,0123456789") : 0;
    return digits > 0 && c[1 + digits] == ')';
}

/* Between spaces, a unit in brackets still belongs to the name before it. */
static bool ends_field(const char *c, char separator)
{
    if (separator != ' ')
        return *c == separator;
    const char following = c[strspn(c, " \t")];
    const bool unit_follows = (following == '(' || following == '[') && !is_bracketed_number(c);
    return is_blank(*c, separator) && !unit_follows;
}

static const char *copy_field(const char *c, char separator, char **to)
{
    char *const start = *to;
    char quote = 0;
    if (*c == '"' || (*c == '\'' && strchr(c + 1, '\'')))
        quote = *c++;
    for (; *c && (quote || !ends_field(c, separator)); c++) {
        const bool begins_comment = !quote && *c == '#' && *to > start && is_blank(c[-1], ' ');
        if (begins_comment) {
            c += strlen(c) - 1;
        } else if (*c == quote && c[1] != quote) {
            quote = 0;
        } else {
            c += *c == quote; /* a doubled quote stands for one */
            if (*to > start || !is_blank(*c, ' '))
                *(*to)++ = *c;
        }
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
    if (separator == '|' && line[strspn(line, " \t")] == '|')
        line = strchr(line, '|') + 1;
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

size_t dm_filled_fields(const dm_fields *fields)
{
    size_t filled = 0;
    for (size_t i = 0; i < dm_min(fields->count, DM_MAX_FIELDS); i++)
        filled += *fields->at[i] != '\0';
    return filled;
}

void dm_drop_empty_fields(dm_fields *fields)
{
    if (fields->count > DM_MAX_FIELDS)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < fields->count; i++)
        if (*fields->at[i])
            fields->at[kept++] = fields->at[i];
    fields->count = kept;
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

dm_status dm_refuse_parenthesised(dm_place place, const char *number, size_t length,
                                  dm_error *error)
{
    const int shown = (int)dm_min(length, 40);
    return DM_REFUSE(
        error,
        "%s, line %zu: the %s (%.*s) is ambiguous, since a spreadsheet shows a negative "
        "number in brackets; write it without them, and with its sign",
        place.file, place.line, place.what, shown, number);
}

dm_status dm_read_field(dm_place place, const char *field, dm_marks marks, double *value,
                        dm_error *error)
{
    if (*field == '(' && field[1] && strchr(".0123456789", field[1]) && strchr(field, ')'))
        return dm_refuse_parenthesised(place, field + 1, strcspn(field + 1, ")"), error);
    char plain[64];
    dm_format(plain, sizeof plain, "%s", field);
    if ((could_group(field, ',') && (marks.point || !marks.comma)) ||
        (could_group(field, '.') && marks.comma))
        return DM_REFUSE(error,
                         "%s, line %zu: the %s '%s' is ambiguous, a decimal or thousands; "
                         "write it without a thousands separator, or with a fourth decimal",
                         place.file, place.line, place.what, plain);
    char *comma = strchr(plain, ',');
    if (comma)
        *comma = '.';
    if (strlen(field) >= sizeof plain || !dm_read_quantity(plain, NULL, value))
        return DM_REFUSE(error, "%s, line %zu: the %s '%.60s' is not a finite number", place.file,
                         place.line, place.what, field);
    return DM_OK;
}
