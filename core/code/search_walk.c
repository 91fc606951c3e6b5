#include "core/code/search_walk.h"
#include "core/code/search_tables.h"

static uint32_t inverse(uint32_t unit, size_t size)
{
    int64_t a = (int64_t)size, b = unit, x = 0, y = 1;
    while (b) {
        const int64_t quotient = a / b, rest = a % b, next = x - quotient * y;
        a = b;
        b = rest;
        x = y;
        y = next;
    }
    return (uint32_t)(x < 0 ? x + (int64_t)size : x);
}

static uint32_t ratio(const dm_walk *walk, size_t a, size_t b)
{
    const uint32_t size = (uint32_t)walk->size, r = walk->units[a] * walk->inverses[b] % size;
    return r < size - r ? r : size - r;
}

static uint32_t lesser_ratio(const dm_walk *walk, size_t a, size_t b)
{
    return (uint32_t)dm_min(ratio(walk, a, b), ratio(walk, b, a));
}

static bool is_tabled(const dm_walk *walk)
{
    return walk->unit_count <= DM_TABLED_UNITS;
}

void dm_walk_start(dm_walk *walk, size_t size, size_t entries)
{
    walk->size = size;
    walk->entries = entries;
    walk->unit_count = dm_search_units(size, walk->units);
    for (size_t i = 0; i < walk->unit_count; i++)
        walk->inverses[i] = inverse(walk->units[i], size);
    for (size_t a = 0; is_tabled(walk) && a < walk->unit_count; a++) {
        for (size_t b = 0; b < walk->unit_count; b++)
            walk->ratios[a][b] = (int16_t)lesser_ratio(walk, a, b);
        for (size_t depth = 1; depth < entries; depth++)
            walk->least_ratio[depth][a] = walk->ratios[a][0];
    }
    walk->next = (dm_search_job){.sorted = 1};
    walk->done = false;
}

/* Whether the prefix, up to entry `depth`, still belongs to the first of a set of equivalent
 * codes. */
static bool canonical(const dm_walk *walk, size_t depth)
{
    const uint16_t *prefix = walk->next.prefix;
    const uint32_t second = walk->units[prefix[1]];
    if (is_tabled(walk))
        return second <= (uint32_t)walk->least_ratio[depth][prefix[depth]];
    for (size_t k = 0; k < depth; k++)
        if (lesser_ratio(walk, prefix[k], prefix[depth]) < second)
            return false;
    return true;
}

/* Fixes entry `depth` of the prefix, and starts the next entry at the same unit. */
static void descend(dm_walk *walk, size_t depth)
{
    const uint16_t unit = walk->next.prefix[depth];
    walk->next.prefix[depth + 1] = unit;
    if (!is_tabled(walk))
        return;
    const int16_t *above = walk->least_ratio[depth], *own = walk->ratios[unit];
    int16_t *least = walk->least_ratio[depth + 1];
    const size_t count = dm_divide_up(walk->unit_count, DM_LANES) * DM_LANES;
#pragma omp simd
    for (size_t other = 0; other < count; other++)
        least[other] = (int16_t)(own[other] < above[other] ? own[other] : above[other]);
}

/* Moves to the next prefix, depth first. The first entry always stays 1. */
static void next_prefix(dm_walk *walk)
{
    uint16_t *prefix = walk->next.prefix;
    const size_t length = walk->entries - 2;
    size_t depth = length ? length - 1 : 0;
    for (prefix[depth]++; depth > 0;) {
        if (prefix[depth] == walk->unit_count) {
            prefix[--depth]++;
        } else if (!canonical(walk, depth)) {
            prefix[depth]++;
        } else if (depth + 1 < length) {
            descend(walk, depth);
            depth++;
        } else {
            walk->next.first = prefix[depth];
            return;
        }
    }
    walk->done = true;
}

bool dm_walk_next(dm_walk *walk, size_t span, dm_search_job *job)
{
    if (walk->done)
        return false;
    const size_t end = walk->entries == 2 ? 1 : walk->unit_count;
    const size_t last = dm_min(walk->next.first + span, end);
    *job = walk->next;
    job->end = (uint16_t)last;
    walk->next.first = (uint16_t)last;
    if (last == end)
        next_prefix(walk);
    return true;
}

/* The number of sorted lists of `length` values, each from `choices` values. */
static double lists(size_t choices, size_t length)
{
    double count = 1;
    for (size_t k = 0; k < length; k++)
        count *= (double)(choices + k) / (double)(k + 1);
    return count;
}

double dm_walk_covered(const dm_walk *walk)
{
    if (walk->done)
        return 1;
    double behind = 0;
    for (size_t k = 1, low = 0; k + 1 < walk->entries; k++) {
        const size_t at = k + 2 < walk->entries ? walk->next.prefix[k] : walk->next.first;
        behind += lists(walk->unit_count - low, walk->entries - k) -
                  lists(walk->unit_count - at, walk->entries - k);
        low = at;
    }
    return behind / lists(walk->unit_count, walk->entries - 1);
}
