/* The smooth order is found in three steps. The first takes the shortest nearest-neighbour path
 * through the subcarriers, over all starts, and cuts it into lanes. The second makes exchanges that
 * lower the mismatch further. The third keeps that mismatch, and arranges the lanes so that those
 * of one antenna are least correlated. */
#include "core/link/order/order.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double distance;
    int32_t lag;
} step;

static int by_distance(const void *left, const void *right)
{
    const step *a = left, *b = right;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    return a->lag - b->lag;
}

typedef struct {
    const dm_order *order;
    const step *steps; /* every lag, in ascending order of distance */
    int32_t *path;     /* the subcarriers that have been visited, and then the free ones */
    int32_t *position; /* the place of each subcarrier in `path` */
} walker;

/* Returns the free subcarrier that is nearest to the end of the path. It tries the lags in order
 * for as long as that is likely to be quicker than looking at every free subcarrier. In both
 * searches, a tie goes to the shorter lag, and then to the lower subcarrier. */
static int32_t nearest_free(const walker *w, int32_t visited)
{
    const int32_t count = (int32_t)w->order->subcarriers, from = w->path[visited - 1];
    for (int32_t i = 0; i < count - visited; i++) {
        const int32_t below = from - w->steps[i].lag, above = from + w->steps[i].lag;
        if (below >= 0 && w->position[below] >= visited)
            return below;
        if (above < count && w->position[above] >= visited)
            return above;
    }
    int32_t best = w->path[visited];
    for (int32_t i = visited + 1; i < count; i++) {
        const int32_t to = w->path[i];
        const int sign = by_distance(
            &(step){.distance = dm_order_distance(w->order, from, to), .lag = abs(from - to)},
            &(step){.distance = dm_order_distance(w->order, from, best), .lag = abs(from - best)});
        if (sign < 0 || (sign == 0 && to < best))
            best = to;
    }
    return best;
}

/* Walks the nearest-neighbour path from `start`, and returns the total length of the lanes that it
 * is cut into. It gives up once that length must reach `bound`. */
static double walk(const walker *w, int32_t start, double bound)
{
    const dm_order *order = w->order;
    const int32_t groups = (int32_t)order->groups, used = groups * (int32_t)order->lanes;
    double length = 0, least_left = order->least * (double)(used - (int32_t)order->lanes);
    for (int32_t i = 0; i < (int32_t)order->subcarriers; i++)
        w->path[i] = w->position[i] = i;
    for (int32_t i = 0, in_lane = 0; i < used && length + least_left < bound; i++) {
        const int32_t next = i ? nearest_free(w, i) : start;
        w->path[w->position[next]] = w->path[i];
        w->position[w->path[i]] = w->position[next];
        w->path[i] = next;
        w->position[next] = i;
        if (in_lane) {
            length += dm_order_distance(order, w->path[i - 1], next);
            least_left -= order->least;
        }
        in_lane = in_lane + 1 < groups ? in_lane + 1 : 0;
    }
    return length + least_left;
}

static void reverse(int32_t *first, int32_t *last)
{
    for (; first < last; first++, last--) {
        const int32_t kept = *first;
        *first = *last;
        *last = kept;
    }
}

static void exchange(int32_t *a, int32_t *b, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t kept = a[i];
        a[i] = b[i];
        b[i] = kept;
    }
}

/* The length that is added by joining lane[at] to `other` in place of lane[to]. It is 0 if `at` is
 * beyond the lane's ends. */
static double rejoin(const dm_order *order, const int32_t *lane, size_t at, size_t to,
                     int32_t other)
{
    if (at >= order->groups)
        return 0;
    return dm_order_distance(order, lane[at], other) - dm_order_distance(order, lane[at], lane[to]);
}

/* Shortens the lanes by reversing runs within a lane, and by exchanging the tails of two lanes.
 * Returns whether it changed anything. */
static bool shorten(const dm_order *order, int32_t *lanes)
{
    const size_t groups = order->groups;
    bool changed = false;
    for (int32_t *a = lanes, *end = lanes + order->lanes * groups; a < end; a += groups)
        for (size_t i = 0; i < groups; i++) {
            for (size_t j = i + 1; j < groups; j++)
                if (rejoin(order, a, i - 1, i, a[j]) + rejoin(order, a, j + 1, j, a[i]) <
                    -DM_SAME_MISMATCH) {
                    reverse(a + i, a + j);
                    changed = true;
                }
            for (int32_t *b = a + groups; b < end; b += groups)
                if (rejoin(order, a, i - 1, i, b[i]) + rejoin(order, b, i - 1, i, a[i]) <
                    -DM_SAME_MISMATCH) {
                    exchange(a + i, b + i, groups - i);
                    changed = true;
                }
        }
    return changed;
}

/* The cost of an arrangement of lanes, which is the correlation between the lanes of each antenna.
 * Each step that pruning could keep lowers the cost by more than any correlation can raise it. */
static double crowding(const dm_order *order, const int32_t *lanes)
{
    const size_t groups = order->groups;
    double sum = 0;
    for (size_t g = 0; g < groups; g++) {
        bool smooth = g > 0;
        for (size_t k = 0; k < order->lanes; k++) {
            const int32_t *here = lanes + k * groups + g;
            smooth = smooth &&
                     dm_order_distance(order, here[0], here[-1]) < order->least + DM_SAME_MISMATCH;
            for (size_t other = k - k % order->gamma; other < k; other++)
                sum += dm_order_correlation(order, *here, lanes[other * groups + g]);
        }
        sum -= smooth ? (double)(groups * order->lanes * order->gamma) : 0;
    }
    return sum;
}

/* Exchanges two lanes, or reverses a lane if a and b are the same. Either move keeps the mismatch,
 * and doing it again undoes it. */
static void rearrange(int32_t *a, int32_t *b, size_t groups)
{
    if (a == b)
        reverse(a, a + groups - 1);
    else
        exchange(a, b, groups);
}

static void spread(const dm_order *order, int32_t *lanes)
{
    const size_t groups = order->groups;
    double best = crowding(order, lanes), before;
    do {
        before = best;
        for (size_t apart = order->lanes; apart-- > 0;)
            for (size_t k = 0; k + apart < order->lanes; k++) {
                rearrange(lanes + k * groups, lanes + (k + apart) * groups, groups);
                const double now = crowding(order, lanes);
                if (now < best - 1e-3 * (double)groups)
                    best = now;
                else
                    rearrange(lanes + k * groups, lanes + (k + apart) * groups, groups);
            }
    } while (best < before);
}

static void find_order(dm_order *order, step *steps, const walker *w)
{
    const int32_t count = (int32_t)order->subcarriers;
    for (int32_t lag = 1; lag < count; lag++)
        steps[lag - 1] = (step){.distance = order->distance[lag], .lag = lag};
    qsort(steps, order->subcarriers - 1, sizeof *steps, by_distance);
    double shortest = INFINITY;
    int32_t best_start = 0;
    for (int32_t start = 0; start < count; start++) {
        const double length = walk(w, start, shortest - DM_SAME_MISMATCH);
        if (length < shortest - DM_SAME_MISMATCH) {
            shortest = length;
            best_start = start;
        }
    }
    walk(w, best_start, INFINITY);
    while (shorten(order, w->path))
        continue;
    spread(order, w->path);
    for (size_t g = 0; g < order->groups; g++)
        for (size_t k = 0; k < order->lanes; k++)
            order->at[g * order->lanes + k] = w->path[k * order->groups + g];
}

dm_status dm_order_smooth(dm_order *order, dm_error *error)
{
    step *steps = calloc(order->subcarriers, sizeof *steps);
    int32_t *path = calloc(2 * order->subcarriers, sizeof *path);
    const bool allocated = steps && path;
    if (allocated)
        find_order(order, steps,
                   &(walker){.order = order,
                             .steps = steps,
                             .path = path,
                             .position = path + order->subcarriers});
    free(steps);
    free(path);
    return allocated ? DM_OK : DM_OUT_OF_MEMORY(error);
}
