/* A profile in JSON: an object of lists, a list of objects, or the form of Sionna's TDL models. */
#include "core/channel/sheet.h"
#include "core/io/json.h"

#include <string.h>

static dm_status put_value(dm_sheet *sheet, size_t row, size_t column, json_object *value,
                           dm_error *error)
{
    return dm_sheet_put(sheet, row, column, value ? json_object_get_string(value) : "", row + 1,
                        error);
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
            return DM_REFUSE(error,
                             "%s: the member \"%.60s\" is not understood; a profile has lists "
                             "such as \"delay_ns\" and \"power_db\"",
                             sheet->name, member.key);
    }
    if (!json_object_get_boolean(json_object_object_get(root, "los")) ||
        dm_json_member(root, "los", json_type_array))
        return DM_OK;
    DM_TRY(dm_sheet_add_column(sheet, "los", 1, error));
    return dm_sheet_put(sheet, 0, sheet->columns - 1, "1", 1, error);
}

static dm_status from_records(dm_sheet *sheet, json_object *root, dm_error *error)
{
    for (size_t row = 0; row < json_object_array_length(root); row++) {
        json_object *record = json_object_array_get_idx(root, row);
        if (!json_object_is_type(record, json_type_object))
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
    }
    return DM_OK;
}

dm_status dm_sheet_from_json(dm_sheet *sheet, const char *text, dm_error *error)
{
    json_object *root;
    DM_TRY(dm_json_parse(sheet->name, text, &root, error));
    const dm_status status = json_object_is_type(root, json_type_array)
                                 ? from_records(sheet, root, error)
                                 : from_lists(sheet, root, error);
    json_object_put(root);
    return status;
}
