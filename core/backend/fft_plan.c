/* Plans depend on the size alone, never on the machine, so every back end rounds alike. */
#include "core/backend/fft_plan.h"

#include <math.h>
#include <stdlib.h>

bool dm_fft_supports(size_t points)
{
    if (points < 2 || points > DM_MAX_FFT)
        return false;
    for (size_t prime = 2; prime <= 5; prime++)
        while (points % prime == 0)
            points /= prime;
    return points == 1;
}

/* Chooses as few passes as the butterflies allow. Radix 16 outgrows the registers and, with wide
 * strides, the ways of the L1 cache, so it serves only as the innermost pass, which has no
 * twiddles. */
static void factorise(dm_fft_plan *plan)
{
    static const int radices[] = {8, 6, 5, 4, 3, 2};
    size_t rest = plan->points;
    const bool sixteen = rest % 16 == 0 && __builtin_ctzll(rest) % 3 != 0 && rest % 3 != 0;
    if (sixteen)
        rest /= 16;
    for (size_t i = 0; i < DM_COUNT(radices); i++)
        for (; rest % (size_t)radices[i] == 0; rest /= (size_t)radices[i])
            plan->radix[plan->passes++] = radices[i];
    if (sixteen)
        plan->radix[plan->passes++] = 16;
}

/* The sides that kernels_cpu/plain_fft.c has butterflies for, by their length. */
static const struct {
    size_t outer, inner;
} SIDES[] = {{1, 6},  {1, 8}, {1, 10}, {1, 16}, {4, 6},  {4, 8},  {6, 6},
             {4, 10}, {6, 8}, {6, 10}, {8, 8},  {8, 10}, {6, 16}, {8, 16}};

/* The sizes that kernels_cpu/plain_fft.c splits in a way of their own. Each side is a multiple of
 * 5, and takes one pass. */
static const struct {
    size_t rows, columns;
} FIVES[] = {{20, 15}, {40, 15}, {40, 30}};

static bool find_side(size_t length, dm_fft_side *side)
{
    for (size_t i = 0; i < DM_COUNT(SIDES); i++)
        if (SIDES[i].outer * SIDES[i].inner == length) {
            *side = (dm_fft_side){.outer = SIDES[i].outer, .inner = SIDES[i].inner};
            return true;
        }
    return false;
}

static double angle_of(size_t turns, size_t points)
{
    return -2 * M_PI * (double)turns / (double)points;
}

/* Writes a side's twiddles at `to`, and returns the end of what it wrote. */
static float *write_twiddles(dm_fft_side *side, float *to)
{
    side->twiddles = to;
    for (size_t k = 0; k < side->inner; k++)
        for (size_t j = 0; j < side->outer; j++) {
            *to++ = (float)cos(angle_of(j * k, dm_side_points(*side)));
            *to++ = (float)sin(angle_of(j * k, dm_side_points(*side)));
        }
    return to;
}

/* The floats in all of a split's twiddles. */
static size_t split_floats_of(const dm_fft_split *split)
{
    const size_t sides = dm_side_points(split->down) + dm_side_points(split->across);
    return dm_split_twiddle_floats(split) + 2 * sides;
}

/* Finds the split of a size: one of FIVES, or else the one whose matrix is as square as it can be,
 * with no fewer rows than it has columns or than an AVX2 vector has floats. Returns the number of
 * floats in its twiddles, or 0 if there is no such split. */
static size_t find_split(size_t points, dm_fft_split *split)
{
    for (size_t i = 0; i < DM_COUNT(FIVES); i++)
        if (FIVES[i].rows * FIVES[i].columns == points) {
            split->down = (dm_fft_side){.outer = 1, .inner = FIVES[i].rows};
            split->across = (dm_fft_side){.outer = 1, .inner = FIVES[i].columns};
            return split_floats_of(split);
        }
    for (size_t rows = 8; rows <= DM_FFT_MAX_SIDE; rows++) {
        const size_t columns = points / rows;
        if (rows * rows >= points && points % rows == 0 && find_side(rows, &split->down) &&
            find_side(columns, &split->across))
            return split_floats_of(split);
    }
    return 0;
}

static void write_split_twiddles(dm_fft_split *split, float *to)
{
    const size_t rows = dm_side_points(split->down);
    const size_t columns = dm_side_points(split->across);
    split->twiddles = to;
    for (size_t first = 0; first < columns; first += DM_LANES)
        for (size_t row = 0; row < rows; row++, to += 2 * (size_t)DM_LANES)
            for (size_t i = 0; i < DM_LANES; i++) {
                const size_t column = dm_column_at(first + i, columns);
                const double angle = angle_of(row * column, rows * columns);
                to[i] = (float)cos(angle);
                to[DM_LANES + i] = (float)sin(angle);
            }
    to = write_twiddles(&split->down, to);
    write_twiddles(&split->across, to);
}

dm_status dm_fft_create(size_t points, dm_fft **fft, dm_error *error)
{
    if (!fft)
        return DM_NULL_ARGUMENT(error);
    *fft = NULL;
    if (!dm_fft_supports(points))
        return DM_REFUSE(error, "--fft: %zu is not 2^a 3^b 5^c from 2 to %d", points, DM_MAX_FFT);
    /* The passes have fewer than `points` twiddles in all. The split's twiddles follow, 64-byte
     * aligned. */
    dm_fft_split split = {0};
    const size_t split_floats = find_split(points, &split);
    dm_fft *made = calloc(1, sizeof *made + (2 * points + DM_LANES + split_floats) * sizeof(float));
    if (!made)
        return DM_OUT_OF_MEMORY(error);
    made->plan = (dm_fft_plan){.points = points, .twiddles = made->twiddles};
    factorise(&made->plan);
    if (split_floats) {
        float *after = made->twiddles + 2 * points;
        made->split = split;
        const uintptr_t aligned = dm_divide_up((uintptr_t)after, sizeof(dm_row)) * sizeof(dm_row);
        write_split_twiddles(&made->split, after + (aligned - (uintptr_t)after) / sizeof *after);
    }
    for (int pass = 0; pass + 1 < made->plan.passes; pass++) {
        const size_t radix = (size_t)made->plan.radix[pass];
        for (size_t k = 0; k < points / radix; k++)
            for (size_t j = 1; j < radix; j++) {
                const double angle = angle_of(j * k, points);
                made->twiddles[made->twiddle_count++] = (float)cos(angle);
                made->twiddles[made->twiddle_count++] = (float)sin(angle);
            }
        points /= radix;
    }
    *fft = made;
    return DM_OK;
}

void dm_fft_free(dm_fft *fft)
{
    free(fft);
}

dm_fft_plan dm_fft_on(dm_device *device, const dm_fft *fft)
{
    dm_fft_plan plan = fft->plan;
    plan.twiddles = dm_device_share(device, fft->twiddles, fft->twiddle_count * sizeof(float));
    return plan;
}
