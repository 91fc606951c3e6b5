/* A profile in JSON: an object of lists, a list of objects, the form of Sionna's TDL models, or any
 * of the forms that pandas writes. */
#include "core/channel/profile_file/sheet.h"
#include "core/io/json.h"

#include <string.h>

static dm_status put_value(dm_sheet *sheet, size_t row, size_t column, json_object *value,
                           dm_error *error)
{
    return dm_sheet_put(sheet, row, column, value ? json_object_get_string(value) : "", row + 1,
                        error);
}

static bool is_object(json_object *value)
{
    return json_object_is_type(value, json_type_object);
}

static dm_status add_list(dm_sheet *sheet, const char *heading, json_object *list, dm_error *error)
{
    const size_t count = json_object_array_length(list);
    if (sheet->columns && count != sheet->rows)
        return DM_REFUSE(error, "%s: \"%.60s\" has %zu values, and \"%s\" has %zu", sheet->name,
                         heading, count, sheet->headings[0].text, sheet->rows);
    DM_TRY(dm_sheet_add_column(sheet, heading, 1, error));
    for (size_t row = 0; row < count; row++)
        DM_TRY(
            put_value(sheet, row, sheet->columns - 1, json_object_array_get_idx(list, row), error));
    return DM_OK;
}

/* Sionna's names give no units: its powers are in dB, and its delays are normalised unless
 * "scale_delays" is 0, which makes them nanoseconds. With "los", the first is the direct part. */
static const char *heading_for(json_object *root, const char *key)
{
    const bool sionna = dm_json_member(root, "delays", json_type_array) &&
                        dm_json_member(root, "powers", json_type_array);
    json_object *scaled = json_object_object_get(root, "scale_delays");
    if (sionna && strcmp(key, "delays") == 0)
        return scaled && !json_object_get_boolean(scaled) ? "delays (ns)" : "normalised delays";
    if (sionna && strcmp(key, "powers") == 0)
        return "powers (dB)";
    return key;
}

static dm_status from_lists(dm_sheet *sheet, json_object *root, dm_error *error)
{
    static const char *const passed_over[] = {"los",         "scale_delays", "num_clusters",
                                              "name",        "note",         "comment",
                                              "description", "source",       NULL};
    json_object_iter member;
    json_object_object_foreachC (root, member) {
        int index;
        if (json_object_is_type(member.val, json_type_array))
            DM_TRY(add_list(sheet, heading_for(root, member.key), member.val, error));
        else if (dm_choose("", member.key, passed_over, &index, NULL) != DM_OK)
            return DM_REFUSE(
                error,
                "%s: the member \"%.60s\" is %s; each member of a profile is a list with "
                "a value for every path",
                sheet->name, member.key, is_object(member.val) ? "an object" : "a single value");
    }
    if (!json_object_get_boolean(json_object_object_get(root, "los")) ||
        dm_json_member(root, "los", json_type_array))
        return DM_OK;
    DM_TRY(dm_sheet_add_column(sheet, "los", 1, error));
    return dm_sheet_put(sheet, 0, sheet->columns - 1, "1", 1, error);
}

static dm_status add_record(dm_sheet *sheet, size_t row, json_object *record, dm_error *error)
{
    if (!is_object(record))
        return DM_REFUSE(error,
                         "%s: entry %zu has no names, so its units are unknown; write it as "
                         "{\"delay_ns\": 0, \"power_db\": 0}",
                         sheet->name, row + 1);
    json_object_iter member;
    json_object_object_foreachC (record, member) {
        size_t column = 0;
        while (column < sheet->columns && strcmp(sheet->headings[column].text, member.key) != 0)
            column++;
        if (column == sheet->columns)
            DM_TRY(dm_sheet_add_column(sheet, member.key, 1, error));
        DM_TRY(put_value(sheet, row, column, member.val, error));
    }
    return DM_OK;
}

static dm_status from_records(dm_sheet *sheet, json_object *list, dm_error *error)
{
    for (size_t row = 0; row < json_object_array_length(list); row++)
        DM_TRY(add_record(sheet, row, json_object_array_get_idx(list, row), error));
    return DM_OK;
}

/* pandas's orient="index": {"0": {"delay_ns": 0, ...}, "1": ...} */
static dm_status from_named_records(dm_sheet *sheet, json_object *root, dm_error *error)
{
    size_t row = 0;
    json_object_iter member;
    json_object_object_foreachC (root, member)
        DM_TRY(add_record(sheet, row++, member.val, error));
    return DM_OK;
}

/* Adds a column that has its values by the names of their rows, which `first` has in order. */
static dm_status add_named_values(dm_sheet *sheet, const char *heading, json_object *values,
                                  json_object *first, dm_error *error)
{
    if (json_object_object_length(values) != json_object_object_length(first))
        return DM_REFUSE(error, "%s: \"%.60s\" has %d values, and \"%s\" has %d", sheet->name,
                         heading, json_object_object_length(values), sheet->headings[0].text,
                         json_object_object_length(first));
    DM_TRY(dm_sheet_add_column(sheet, heading, 1, error));
    size_t row = 0;
    json_object_iter name;
    json_object_object_foreachC (first, name)
        DM_TRY(put_value(sheet, row++, sheet->columns - 1, json_object_object_get(values, name.key),
                         error));
    return DM_OK;
}

/* pandas's default: {"delay_ns": {"0": 0, "1": 310}, ...} */
static dm_status from_named_values(dm_sheet *sheet, json_object *root, dm_error *error)
{
    json_object *first = NULL;
    json_object_iter member;
    json_object_object_foreachC (root, member) {
        first = first ? first : member.val;
        DM_TRY(add_named_values(sheet, member.key, member.val, first, error));
    }
    return DM_OK;
}

/* pandas's orient="split": {"columns": ["delay_ns", ...], "data": [[0, ...], ...]} */
static dm_status from_split(dm_sheet *sheet, json_object *headings, json_object *rows,
                            dm_error *error)
{
    for (size_t column = 0; column < json_object_array_length(headings); column++) {
        const char *heading = json_object_get_string(json_object_array_get_idx(headings, column));
        DM_TRY(dm_sheet_add_column(sheet, heading ? heading : "", 1, error));
    }
    for (size_t row = 0; row < json_object_array_length(rows); row++) {
        json_object *values = json_object_array_get_idx(rows, row);
        if (!json_object_is_type(values, json_type_array) ||
            json_object_array_length(values) != sheet->columns)
            return DM_REFUSE(
                error, "%s: entry %zu of \"data\" is not a list of %zu values, one for each column",
                sheet->name, row + 1, sheet->columns);
        for (size_t column = 0; column < sheet->columns; column++)
            DM_TRY(put_value(sheet, row, column, json_object_array_get_idx(values, column), error));
    }
    return DM_OK;
}

typedef struct {
    bool is_table;     /* every member is an object of single values */
    bool names_delays; /* the key of some member is the heading of a delay */
} nesting;

static nesting nesting_of(json_object *root)
{
    nesting found = {.is_table = true};
    json_object_iter member, inner;
    json_object_object_foreachC (root, member) {
        found.names_delays |= dm_read_heading(member.key).column == DM_COLUMN_DELAY;
        found.is_table &= is_object(member.val);
        if (!found.is_table)
            break;
        json_object_object_foreachC (member.val, inner)
            found.is_table &=
                !is_object(inner.val) && !json_object_is_type(inner.val, json_type_array);
    }
    return found;
}

static dm_status from_object(dm_sheet *sheet, json_object *root, dm_error *error)
{
    json_object *data = dm_json_member(root, "data", json_type_array);
    json_object *headings = dm_json_member(root, "columns", json_type_array);
    if (data && headings)
        return from_split(sheet, headings, data, error);
    if (data && dm_json_member(root, "schema", json_type_object)) /* pandas's orient="table" */
        return from_records(sheet, data, error);
    const nesting nested = nesting_of(root);
    if (!nested.is_table)
        return from_lists(sheet, root, error);
    return nested.names_delays ? from_named_values(sheet, root, error)
                               : from_named_records(sheet, root, error);
}

dm_status dm_sheet_from_json(dm_sheet *sheet, const char *text, dm_error *error)
{
    json_object *root;
    DM_TRY(dm_json_parse(sheet->name, text, &root, error));
    const dm_status status = json_object_is_type(root, json_type_array)
                                 ? from_records(sheet, root, error)
                                 : from_object(sheet, root, error);
    json_object_put(root);
    return status;
}
