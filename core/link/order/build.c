#include "core/link/order/build.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK, ADJACENT, GREEDY, SMOOTH, FROM_FILE };
static const char *const NAMES[] = {"block", "adjacent", "greedy", "smooth", NULL};

const char *dm_order_name(size_t index)
{
    return NAMES[dm_min(index, FROM_FILE)];
}

static int kind_of(const char *name)
{
    int kind = FROM_FILE;
    dm_choose("--order", name, NAMES, &kind, NULL);
    return kind;
}

bool dm_order_is_built_in(const char *name)
{
    return kind_of(name) != FROM_FILE;
}

/* Fills the order's tables of distance and correlation. Both are rounded to a grid, so that values
 * which are equal in theory are equal here, and ties fall the same way with every maths library. */
static void tabulate(dm_order *order, const dm_profile *profile, double spacing_hz)
{
    order->least = INFINITY;
    for (size_t lag = 0; lag < order->subcarriers; lag++) {
        double complex mean = 0;
        double distance = 0;
        for (size_t p = 0; p < profile->count; p++) {
            const dm_path *path = &profile->paths[p];
            const double angle = M_PI * fmod((double)lag * spacing_hz * path->delay_s, 1);
            distance += 4 * path->power * sin(angle) * sin(angle);
            mean += path->power * cexp(2 * angle * I);
        }
        order->distance[lag] = round(distance * 0x1p36) / 0x1p36;
        order->correlation[lag] = round(creal(mean * conj(mean)) * 0x1p36) / 0x1p36;
        if (lag)
            order->least = fmin(order->least, order->distance[lag]);
    }
}

static void measure(dm_order *order)
{
    const size_t lanes = order->lanes, pairs = lanes * (order->gamma - 1) / 2;
    for (size_t g = 0; g < order->groups; g++) {
        const int32_t *group = order->at + g * lanes;
        for (size_t k = 0; k < lanes; k++) {
            if (g)
                order->step_mismatch[g] += dm_order_distance(order, group[k], (group - lanes)[k]);
            for (size_t other = k - k % order->gamma; other < k; other++)
                order->lane_correlation += dm_order_correlation(order, group[k], group[other]);
        }
        order->step_mismatch[g] /= (double)lanes;
        order->mismatch += order->step_mismatch[g];
        order->smooth[g] = g && order->step_mismatch[g] < order->least + DM_SAME_MISMATCH;
        order->smooth_steps += order->smooth[g];
    }
    order->mismatch /= (double)dm_max(order->groups - 1, 1);
    order->lane_correlation /= (double)dm_max(order->groups * pairs, 1);
}

static dm_status load_file(dm_order *order, dm_input input, dm_error *error)
{
    int kind;
    dm_error hint;
    if (!dm_input_exists(input) && dm_choose("--order", input.name, NAMES, &kind, &hint) != DM_OK)
        return DM_REFUSE(error, "%s (and no file has that name)", hint.message);
    char *text = NULL;
    dm_status status = dm_input_text(input, &text, error);
    if (status == DM_OK)
        status = dm_order_parse(order, input.name, text, error);
    free(text);
    return dm_blame("--order", status, error);
}

dm_status dm_order_build(dm_order *order, dm_input input, const dm_profile *profile,
                         double spacing_hz, uint64_t seed, dm_error *error)
{
    order->at = calloc(order->subcarriers, sizeof *order->at);
    order->distance = calloc(order->subcarriers, sizeof *order->distance);
    order->correlation = calloc(order->subcarriers, sizeof *order->correlation);
    order->step_mismatch = calloc(order->groups, sizeof *order->step_mismatch);
    order->smooth = calloc(order->groups, sizeof *order->smooth);
    if (!order->at || !order->distance || !order->correlation || !order->step_mismatch ||
        !order->smooth)
        return DM_OUT_OF_MEMORY(error);
    tabulate(order, profile, spacing_hz);

    const int kind = kind_of(input.name);
    for (size_t i = 0; i < order->groups * order->lanes; i++)
        order->at[i] =
            (int32_t)(kind == BLOCK ? i : i % order->lanes * order->groups + i / order->lanes);
    if (kind == GREEDY)
        DM_TRY(dm_order_greedy(order, seed, error));
    else if (kind == SMOOTH)
        DM_TRY(dm_order_smooth(order, error));
    else if (kind == FROM_FILE)
        DM_TRY(load_file(order, input, error));
    measure(order);
    return DM_OK;
}

void dm_order_free(dm_order *order)
{
    free(order->at);
    free(order->distance);
    free(order->correlation);
    free(order->step_mismatch);
    free(order->smooth);
}
