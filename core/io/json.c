#include "core/io/json.h"
#include "core/io/output.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* json-c takes up to 800 bytes for a value, so their number is bounded before it sees them. */
static bool too_many_values(const char *text)
{
    size_t values = 0;
    for (; *text; text++)
        values += *text == ',' || *text == '{' || *text == '[';
    return values > DM_MAX_JSON_VALUES;
}

dm_status dm_json_parse(const char *name, const char *text, json_object **root, dm_error *error)
{
    if (too_many_values(text))
        return DM_REFUSE(error, "%s has more than the limit of %d JSON values", name,
                         DM_MAX_JSON_VALUES);
    json_tokener *tokener = json_tokener_new_ex(DM_MAX_JSON_DEPTH);
    if (!tokener)
        return DM_OUT_OF_MEMORY(error);
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT);
    *root = json_tokener_parse_ex(tokener, text, (int)strlen(text) + 1);
    const enum json_tokener_error problem = json_tokener_get_error(tokener);
    const size_t offset = json_tokener_get_parse_end(tokener);
    json_tokener_free(tokener);
    if (*root)
        return DM_OK;
    if (problem == json_tokener_error_depth)
        return DM_REFUSE(error, "%s nests deeper than the limit of %d", name, DM_MAX_JSON_DEPTH);
    return DM_REFUSE(error, "%s is damaged, cut off or not JSON: %s at byte %zu", name,
                     problem ? json_tokener_error_desc(problem) : "nothing", offset);
}

json_object *dm_json_member(json_object *object, const char *key, json_type type)
{
    json_object *member = NULL;
    json_object_object_get_ex(object, key, &member);
    return json_object_is_type(member, type) ? member : NULL;
}

double dm_json_number(json_object *value)
{
    const bool number =
        json_object_is_type(value, json_type_int) || json_object_is_type(value, json_type_double);
    return number ? json_object_get_double(value) : (double)NAN;
}

bool dm_json_equal(json_object *a, json_object *b)
{
    if (!isnan(dm_json_number(a)))
        return dm_json_number(a) == dm_json_number(b);
    if (!json_object_is_type(a, json_type_array) || !json_object_is_type(b, json_type_array))
        return json_object_equal(a, b);
    const size_t length = json_object_array_length(a);
    bool equal = length == json_object_array_length(b);
    for (size_t i = 0; equal && i < length; i++)
        equal = dm_json_equal(json_object_array_get_idx(a, i), json_object_array_get_idx(b, i));
    return equal;
}

dm_json dm_json_root(bool *failed)
{
    json_object *node = json_object_new_object();
    *failed = !node;
    return (dm_json){.node = node, .failed = failed};
}

dm_json dm_json_add(dm_json parent, const char *key, json_object *value)
{
    if (!parent.node || !value ||
        (key ? json_object_object_add(parent.node, key, value)
             : json_object_array_add(parent.node, value))) {
        json_object_put(value);
        value = NULL;
        *parent.failed = true;
    }
    return (dm_json){.node = value, .failed = parent.failed};
}

dm_json dm_json_object(dm_json parent, const char *key)
{
    return dm_json_add(parent, key, json_object_new_object());
}

dm_json dm_json_array(dm_json parent, const char *key)
{
    return dm_json_add(parent, key, json_object_new_array());
}

/* The length of the UTF-8 sequence that starts here, or 0. */
static size_t sequence_length(const uint8_t *s)
{
    if (*s < 0x80)
        return 1;
    if (*s < 0xC2 || *s > 0xF4)
        return 0;
    const size_t length = 2 + (*s >= 0xE0) + (*s >= 0xF0);
    for (size_t i = 1; i < length; i++)
        if ((s[i] & 0xC0) != 0x80)
            return 0;
    const bool out_of_range = (*s == 0xE0 && s[1] < 0xA0) || (*s == 0xED && s[1] > 0x9F) ||
                              (*s == 0xF0 && s[1] < 0x90) || (*s == 0xF4 && s[1] > 0x8F);
    return out_of_range ? 0 : length;
}

void dm_json_text(dm_json parent, const char *key, const char *value)
{
    char *clean = strdup(value);
    for (char *c = clean; c && *c;) {
        const size_t length = sequence_length((const uint8_t *)c);
        if (!length)
            *c = '?';
        c += dm_max(length, 1);
    }
    dm_json_add(parent, key, clean ? json_object_new_string(clean) : NULL);
    free(clean);
}

void dm_json_count(dm_json parent, const char *key, uint64_t value)
{
    dm_json_add(parent, key, json_object_new_uint64(value));
}

void dm_json_real(dm_json parent, const char *key, double value)
{
    dm_digits digits = dm_shortest(value);
    if (!strpbrk(digits.text, ".e")) /* so that it reads back as a double */
        dm_append(digits.text, sizeof digits.text, ".0");
    dm_json_add(parent, key, json_object_new_double_s(value, digits.text));
}

void dm_json_flag(dm_json parent, const char *key, bool value)
{
    dm_json_add(parent, key, json_object_new_boolean(value));
}

static void add_null(dm_json parent, const char *key)
{
    if (!parent.node || (key ? json_object_object_add(parent.node, key, NULL)
                             : json_object_array_add(parent.node, NULL)))
        *parent.failed = true;
}

void dm_json_copy(dm_json parent, const char *key, json_object *value)
{
    if (json_object_is_type(value, json_type_object)) {
        const dm_json copy = dm_json_object(parent, key);
        json_object_iter member;
        json_object_object_foreachC (value, member)
            dm_json_copy(copy, member.key, member.val);
    } else if (json_object_is_type(value, json_type_array)) {
        const dm_json copy = dm_json_array(parent, key);
        for (size_t i = 0; i < json_object_array_length(value); i++)
            dm_json_copy(copy, NULL, json_object_array_get_idx(value, i));
    } else if (!value || (json_object_is_type(value, json_type_double) &&
                          !isfinite(json_object_get_double(value)))) {
        add_null(parent, key);
    } else {
        json_object *copy = NULL;
        const bool copied = json_object_deep_copy(value, &copy, NULL) == 0;
        dm_json_add(parent, key, copied ? copy : NULL);
    }
}

dm_status dm_json_save(dm_json root, const char *path, dm_error *error)
{
    const int style =
        JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
    const char *text = *root.failed ? NULL : json_object_to_json_string_ext(root.node, style);
    /* When json-c's printer runs out of memory, it drops text without reporting that. So the text
     * is parsed again and compared. */
    json_object *back = text ? json_tokener_parse(text) : NULL;
    const dm_status status = back && json_object_equal(back, root.node)
                                 ? dm_write_file(path, text, error)
                                 : DM_OUT_OF_MEMORY(error);
    json_object_put(back);
    json_object_put(root.node);
    return status;
}
