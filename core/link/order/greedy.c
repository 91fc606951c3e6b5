/* Su and Liu's order: a random first group, then the nearest set of free subcarriers each time.
 * The nearest set is an assignment of lanes to subcarriers, found exactly by shortest augmenting
 * paths. */
#include "core/link/order/order.h"
#include "ref/ref.h"

#include <stdlib.h>

typedef struct {
    int32_t subcarrier;
    int lane;      /* the lane that holds the subcarrier, or -1 */
    size_t before; /* the previous column on the augmenting path */
    double price, slack;
    bool reached;
} column;

/* One step of the search for an augmenting path: it updates the slacks from column `from`, and
 * returns the nearest column that has not been reached. */
static size_t extend(const dm_order *order, const int32_t *previous, double *lane_price,
                     column *columns, size_t count, size_t from)
{
    const int lane = columns[from].lane;
    size_t nearest = 0;
    double least = INFINITY;
    columns[from].reached = true;
    for (size_t c = 0; c < count; c++) {
        if (columns[c].reached)
            continue;
        const double cost = dm_order_distance(order, previous[lane], columns[c].subcarrier) -
                            lane_price[lane] - columns[c].price;
        if (cost < columns[c].slack) {
            columns[c].slack = cost;
            columns[c].before = from;
        }
        if (columns[c].slack < least) {
            least = columns[c].slack;
            nearest = c;
        }
    }
    for (size_t c = 0; c <= count; c++)
        if (columns[c].reached) {
            lane_price[columns[c].lane] += least;
            columns[c].price -= least;
        } else {
            columns[c].slack -= least;
        }
    return nearest;
}

/* Assigns a free subcarrier to each lane, at the least total distance from the previous group.
 * columns[count] is a spare column, at which each augmenting path starts. */
static void assign(const dm_order *order, const int32_t *previous, column *columns, size_t count)
{
    double lane_price[DM_MAX_ENTRIES] = {0};
    for (int lane = 0; lane < (int)order->lanes; lane++) {
        for (size_t c = 0; c <= count; c++) {
            columns[c].slack = INFINITY;
            columns[c].reached = false;
        }
        size_t at = count;
        columns[at].lane = lane;
        while (columns[at].lane >= 0)
            at = extend(order, previous, lane_price, columns, count, at);
        for (; at != count; at = columns[at].before)
            columns[at].lane = columns[columns[at].before].lane;
    }
}

static void draw_first_group(const dm_order *order, uint64_t seed, column *columns)
{
    const uint32_t key[2] = {(uint32_t)seed, (uint32_t)(seed >> 32)};
    for (uint32_t draw = 0, lane = 0; lane < order->lanes; draw++) {
        uint32_t bits[4];
        /* A purpose that no link uses. */
        dm_ref_philox((const uint32_t[4]){draw, UINT32_MAX}, key, bits);
        column *chosen = &columns[bits[0] * order->subcarriers >> 32];
        if (chosen->lane < 0)
            chosen->lane = (int)lane++;
    }
}

dm_status dm_order_greedy(dm_order *order, uint64_t seed, dm_error *error)
{
    size_t count = order->subcarriers;
    column *columns = calloc(count + 1, sizeof *columns);
    if (!columns)
        return DM_OUT_OF_MEMORY(error);
    for (size_t c = 0; c < count; c++)
        columns[c] = (column){.subcarrier = (int32_t)c, .lane = -1};
    for (size_t g = 0; g < order->groups; g++) {
        int32_t *group = order->at + g * order->lanes;
        if (g == 0)
            draw_first_group(order, seed, columns);
        else
            assign(order, group - order->lanes, columns, count);
        size_t left = 0;
        for (size_t c = 0; c < count; c++)
            if (columns[c].lane >= 0)
                group[columns[c].lane] = columns[c].subcarrier;
            else
                columns[left++] = (column){.subcarrier = columns[c].subcarrier, .lane = -1};
        count = left;
    }
    free(columns);
    return DM_OK;
}
