/* Reads a user's subcarrier order, from JSON or from a table. */
#include "core/io/json.h"
#include "core/io/table.h"
#include "core/link/order/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static dm_status check_shape(const dm_order *order, const char *name, size_t groups, size_t lanes,
                             dm_error *error)
{
    if (lanes != order->lanes)
        return DM_REFUSE(error,
                         "%s: a group has %zu subcarriers, but the link has %zu lanes (tx "
                         "times gamma); if some columns are not lanes, head those that are "
                         "lane0, lane1, ...",
                         name, lanes, order->lanes);
    if (groups != order->groups)
        return DM_REFUSE(error, "%s: the link has %zu groups, but the file has %s", name,
                         order->groups, groups < order->groups ? "fewer" : "more");
    return DM_OK;
}

/* Checks a subcarrier and stores it at `index` of the order. `where` names the file and its line or
 * group, for messages. */
static dm_status place(dm_order *order, const char *where, size_t index, double subcarrier,
                       dm_error *error)
{
    if (!(subcarrier >= 0 && subcarrier < (double)order->subcarriers &&
          subcarrier == floor(subcarrier)))
        return DM_REFUSE(error, "%s: %g is not a subcarrier from 0 to %zu", where, subcarrier,
                         order->subcarriers - 1);
    order->at[index] = (int32_t)subcarrier;
    for (size_t i = 0; i < index; i++)
        if (order->at[i] == order->at[index])
            return DM_REFUSE(error, "%s: subcarrier %d is used twice", where, order->at[index]);
    return DM_OK;
}

static dm_status from_json(dm_order *order, const char *name, json_object *root, dm_error *error)
{
    json_object *groups = json_object_is_type(root, json_type_array)
                              ? root
                              : dm_json_member(root, "order", json_type_array);
    if (!groups)
        return DM_REFUSE(error, "%s has no \"order\", a list of groups of subcarriers", name);
    DM_TRY(check_shape(order, name, json_object_array_length(groups), order->lanes, error));
    for (size_t g = 0; g < order->groups; g++) {
        json_object *group = json_object_array_get_idx(groups, g);
        const size_t lanes =
            json_object_is_type(group, json_type_array) ? json_object_array_length(group) : 1;
        DM_TRY(check_shape(order, name, order->groups, lanes, error));
        for (size_t k = 0; k < lanes; k++) {
            json_object *item = json_object_is_type(group, json_type_array)
                                    ? json_object_array_get_idx(group, k)
                                    : group;
            const double subcarrier = dm_json_number(item);
            if (isnan(subcarrier))
                return DM_REFUSE(error, "%s, group %zu: %.60s is not a number", name, g,
                                 json_object_to_json_string(item));
            char where[320];
            dm_format(where, sizeof where, "%.280s, group %zu", name, g);
            DM_TRY(place(order, where, g * lanes + k, subcarrier, error));
        }
    }
    return DM_OK;
}

/* The columns of a table that hold the lanes. They are those headed "lane <n>", in the order of n,
 * or all columns if there is no such header. */
typedef struct {
    size_t count; /* 0 if the table has no header of lanes */
    size_t field[DM_MAX_FIELDS];
    char separator;
} columns;

/* Whether the fields from `first` on are 0, 1, 2, ..., as pandas heads columns that have no name.
 */
static bool counts_from_zero(const dm_fields *fields, size_t first)
{
    double number;
    for (size_t i = first; i < dm_min(fields->count, DM_MAX_FIELDS); i++)
        if (!dm_read_quantity(fields->at[i], NULL, &number) || number != (double)(i - first))
            return false;
    return fields->count > first;
}

static void read_header(const char *line, columns *lanes)
{
    dm_fields fields;
    columns found = {.separator = dm_guess_separator(line)};
    double numbers[DM_MAX_FIELDS], number;
    dm_split(line, found.separator, &fields);
    const bool from_pandas = fields.count && !*fields.at[0] && counts_from_zero(&fields, 1);
    for (size_t i = 0; i < dm_min(fields.count, DM_MAX_FIELDS); i++) {
        const char *heading = fields.at[i];
        const bool named = strncasecmp(heading, "lane", 4) == 0;
        if (named)
            heading += 4 + strspn(heading + 4, " _-");
        if (!(named || from_pandas) || !dm_read_quantity(heading, NULL, &number))
            continue;
        size_t at = found.count++;
        for (; at > 0 && numbers[at - 1] > number; at--) {
            numbers[at] = numbers[at - 1];
            found.field[at] = found.field[at - 1];
        }
        numbers[at] = number;
        found.field[at] = i;
    }
    if (found.count)
        *lanes = found;
}

static dm_status read_group(dm_order *order, const dm_line *line, const dm_fields *fields,
                            const columns *lanes, size_t g, dm_error *error)
{
    const size_t count = lanes->count ? lanes->count : fields->count;
    char where[320];
    dm_format(where, sizeof where, "%.280s, line %zu", line->name, line->number);
    DM_TRY(check_shape(order, where, dm_max(g + 1, order->groups), count, error));
    const dm_place at = {.file = line->name, .line = line->number, .what = "subcarrier"};
    for (size_t k = 0; k < count; k++) {
        const size_t field = lanes->count ? lanes->field[k] : k;
        const char *text = field < fields->count ? fields->at[field] : "";
        double subcarrier;
        DM_TRY(dm_read_field(at, text, (dm_marks){0}, &subcarrier, error));
        DM_TRY(place(order, where, g * count + k, subcarrier, error));
    }
    return DM_OK;
}

/* Whether a row is the first of the data. Under a header, one number in any lane is enough, so that
 * a bad field is reported and its row is not skipped. */
static bool begins_the_data(const dm_fields *fields, const columns *lanes)
{
    double number;
    for (size_t k = 0; k < dm_max(lanes->count, 1); k++)
        if (lanes->field[k] < fields->count &&
            dm_read_quantity(fields->at[lanes->field[k]], NULL, &number))
            return true;
    return false;
}

/* Refuses a first row of 0, 1, 2, ... if it is ambiguous. Such a row is a group in the block order,
 * but a header in a file from pandas. */
static dm_status check_first_row(const dm_order *order, dm_line line, const dm_fields *fields,
                                 dm_error *error)
{
    const size_t first_line = line.number;
    size_t rows_below = 0;
    for (bool more = counts_from_zero(fields, 0); more;) {
        DM_TRY(dm_next_line(&line, &more, error));
        rows_below += more && !line.comment && !dm_is_footnote(line.text);
    }
    if (rows_below == order->groups)
        return DM_REFUSE(error,
                         "%s, line %zu: the first row may be a header, since %zu groups follow it; "
                         "remove it, or head the columns lane0, lane1, ...",
                         line.name, first_line, rows_below);
    return DM_OK;
}

static dm_status from_table(dm_order *order, dm_line line, dm_error *error)
{
    columns lanes = {0};
    dm_fields fields;
    size_t groups = 0;
    for (bool more;;) {
        DM_TRY(dm_next_line(&line, &more, error));
        if (!more)
            return check_shape(order, line.name, groups, order->lanes, error);
        const char separator =
            (char)(lanes.count ? lanes.separator : dm_guess_separator(line.text));
        dm_split(line.text, separator, &fields);
        if (separator == '\t' && !lanes.count && dm_filled_fields(&fields) == order->lanes)
            dm_drop_empty_fields(&fields); /* the columns are aligned by several tabs */
        const bool is_labelled_row = lanes.count && begins_the_data(&fields, &lanes) &&
                                     fields.count > lanes.field[lanes.count - 1];
        if (line.comment || (dm_is_footnote(line.text) && !is_labelled_row) ||
            (!groups && !begins_the_data(&fields, &lanes))) {
            if (!groups)
                read_header(line.text, &lanes);
            continue;
        }
        if (!groups && !lanes.count)
            DM_TRY(check_first_row(order, line, &fields, error));
        DM_TRY(read_group(order, &line, &fields, &lanes, groups++, error));
    }
}

dm_status dm_order_parse(dm_order *order, const char *name, const char *text, dm_error *error)
{
    if (!dm_looks_like_json(text) && !strstr(text, "\n{"))
        return from_table(order, (dm_line){.name = name, .next = text}, error);
    json_object *root;
    DM_TRY(dm_json_parse(name, text, &root, error));
    const dm_status status = from_json(order, name, root, error);
    json_object_put(root);
    return status;
}
