#include "core/search_walk.h"
#include "core/search.h"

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

void dm_walk_start(dm_walk *walk, size_t size, size_t entries)
{
    walk->size = size;
    walk->entries = entries;
    walk->unit_count = dm_search_units(size, walk->units);
    for (size_t i = 0; i < walk->unit_count; i++)
        walk->inverses[i] = inverse(walk->units[i], size);
    walk->next = (dm_search_job){.sorted = 1};
    walk->done = false;
}

static uint32_t ratio(const dm_walk *walk, size_t a, size_t b)
{
    const uint32_t size = (uint32_t)walk->size, r = walk->units[a] * walk->inverses[b] % size;
    return r < size - r ? r : size - r;
}

/* Whether entry `depth` keeps the code the first of its equivalents. */
static bool canonical(const dm_walk *walk, size_t depth)
{
    const uint16_t *prefix = walk->next.prefix;
    const uint32_t second = walk->units[prefix[1]];
    for (size_t k = 0; k < depth; k++)
        if (ratio(walk, prefix[depth], prefix[k]) < second ||
            ratio(walk, prefix[k], prefix[depth]) < second)
            return false;
    return true;
}

/* Depth first; the first entry stays 1. */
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
            prefix[depth + 1] = prefix[depth];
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
    *job = walk->next;
    walk->next.first = job->end = (uint16_t)dm_min(job->first + span, end);
    if (job->end == end)
        next_prefix(walk);
    return true;
}

/* The sorted lists of `length` out of `choices` values. */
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
