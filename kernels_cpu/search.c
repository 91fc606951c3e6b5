/* Costs are integers that add, and a lane is a candidate for the last entry. A candidate is out as
 * soon as one l takes it to the bound, so the l on which the prefix is worst are tried first, and
 * most vectors are dismissed after a handful. Sines are symmetric: l goes up to size / 2. */
#include "kernels_cpu/simd.h"

enum { BUCKETS = 16, GLANCE = 4 };

typedef struct {
    size_t count; /* a multiple of GLANCE, padded with the last l */
    uint32_t cost[DM_MAX_CODE_SIZE / 2 + GLANCE];
    uint16_t l[DM_MAX_CODE_SIZE / 2 + GLANCE];
} ranking;

INLINE uint32_t cost_of(const dm_search_args *a, size_t unit, uint32_t l)
{
    return a->dense ? a->dense[(l - 1) * (a->unit_count + DM_LANES) + unit]
                    : a->costs[a->units[unit] * l % (uint32_t)a->size];
}

INLINE vu costs_of(const dm_search_args *a, size_t unit, uint32_t l, const bool dense)
{
    if (dense)
        return load_unaligned(a->dense + (l - 1) * (a->unit_count + DM_LANES) + unit);
    /* The quotient is off by at most one, which two unsigned minima mend. */
    const uint32_t size = (uint32_t)a->size;
    const vu units = load_unaligned(a->units + unit);
    const vi quotient = __builtin_convertvector(to_float(units) * ((float)l / (float)size), vi);
    vu rest = units * l - (vu)quotient * size;
    rest = vmin_u(rest, rest + size);
    return gather(a->costs, vmin_u(rest, rest - size));
}

/* Lists the prefix's cost at each l, roughly in falling order. Returns false if the prefix alone
 * reaches the bound. */
static bool rank(const dm_search_args *a, const dm_search_job *job, ranking *out)
{
    const uint32_t half = (uint32_t)a->size / 2;
    const int shift = 28 - __builtin_clz(a->bound | BUCKETS);
    uint32_t sums[DM_MAX_CODE_SIZE / 2 + 1], starts[BUCKETS + 1] = {0};
    for (uint32_t l = 1; l <= half; l++) {
        sums[l] = 0;
        for (size_t k = 0; k + 2 < a->entries; k++)
            sums[l] += cost_of(a, job->prefix[k], l);
        if (sums[l] >= a->bound)
            return false;
        starts[BUCKETS - (sums[l] >> shift)]++;
    }
    for (size_t b = 1; b < BUCKETS; b++)
        starts[b] += starts[b - 1];
    for (uint32_t l = 1; l <= half; l++) {
        const uint32_t at = starts[BUCKETS - 1 - (sums[l] >> shift)]++;
        out->cost[at] = sums[l];
        out->l[at] = (uint16_t)l;
    }
    for (out->count = half; out->count % GLANCE; out->count++) {
        out->cost[out->count] = out->cost[half - 1];
        out->l[out->count] = out->l[half - 1];
    }
    return true;
}

INLINE dm_search_result complete(const dm_search_args *a, const dm_search_job *job,
                                 const ranking *r, const bool dense)
{
    dm_search_result best = {.cost = a->bound, .last = {0, 0}};
    for (size_t x = job->first; x < job->end; x++)
        for (size_t y = job->sorted ? x : 0; y < a->unit_count; y += WIDTH) {
            vu worst = splat_u(0);
            unsigned alive = 1;
            for (size_t i = 0; alive && i < r->count; i += GLANCE) {
                UNROLLED (size_t j = i; j < i + GLANCE; j++) {
                    const vu cost =
                        costs_of(a, y, r->l[j], dense) + (r->cost[j] + cost_of(a, x, r->l[j]));
                    worst = vmax_u(worst, cost);
                }
                alive = bitmask(worst - best.cost); /* costs are below 2^31 */
            }
            /* The padding repeats the last unit, and so is never strictly better. */
            for (; alive; alive &= alive - 1) {
                const size_t lane = (size_t)__builtin_ctz(alive);
                if (worst[lane] < best.cost)
                    best = (dm_search_result){.cost = worst[lane],
                                              .last = {(uint16_t)x, (uint16_t)(y + lane)}};
            }
        }
    return best;
}

/* ---- Small codes. Sorting would take longer than the rest, so lanes first run along l, and each
 * gives only its worst l. The few candidates that pass those are tried in full. ---- */

enum { SMALL_VECTORS = DM_SMALL_SEARCH / 2 / WIDTH };

INLINE vu unit_costs(const dm_search_args *a, size_t unit, size_t vector)
{
    return ((const vu *)(a->by_unit + unit * dm_search_pitch(a->size)))[vector];
}

/* The greatest of sums plus the unit's costs, or `bound` as soon as that is reached. */
INLINE uint32_t worst_with(const dm_search_args *a, const vu *sums, size_t vectors, size_t unit,
                           uint32_t bound)
{
    vu worst = splat_u(0);
    for (size_t v = 0; v < vectors; v++) {
        worst = vmax_u(worst, sums[v] + unit_costs(a, unit, v));
        if (bitmask(bound - 1 - worst))
            return bound;
    }
    uint32_t most = 0;
    for (size_t lane = 0; lane < WIDTH; lane++)
        most = worst[lane] > most ? worst[lane] : most;
    return most;
}

INLINE void complete_one(const dm_search_args *a, const dm_search_job *job, const vu *prefix,
                         size_t vectors, size_t x, dm_search_result *best)
{
    /* The vector's number takes the place of a cost's low bits, which only lowers the cost. */
    vu sums[SMALL_VECTORS], keys = splat_u(0);
    for (uint32_t v = 0; v < vectors; v++) {
        sums[v] = prefix[v] + unit_costs(a, x, v);
        keys = vmax_u(keys, (sums[v] & -(uint32_t)SMALL_VECTORS) | v);
    }
    const vu costs = keys & -(uint32_t)SMALL_VECTORS;
    if (bitmask(best->cost - 1 - costs))
        return;
    const vu l =
        vmin_u((keys - costs) * WIDTH + lane_numbers(), splat_u((uint32_t)a->size / 2 - 1));
    const vu rows = l * (uint32_t)(a->unit_count + DM_LANES);
    for (size_t y = job->sorted ? x : 0; y < a->unit_count; y += WIDTH) {
        vu worst = splat_u(0);
        UNROLLED (size_t lane = 0; lane < WIDTH; lane++)
            worst = vmax_u(worst, load_unaligned(a->dense + rows[lane] + y) + costs[lane]);
        for (unsigned alive = bitmask(worst - best->cost); alive; alive &= alive - 1) {
            const size_t last = y + (size_t)__builtin_ctz(alive);
            const uint32_t cost =
                last < a->unit_count ? worst_with(a, sums, vectors, last, best->cost) : best->cost;
            if (cost < best->cost)
                *best = (dm_search_result){.cost = cost, .last = {(uint16_t)x, (uint16_t)last}};
        }
    }
}

/* The costs of a prefix without its last entry. The walk keeps that stem for many jobs in a row, so
 * its sums are reused. */
typedef struct {
    const dm_search_job *job;
    vu sums[SMALL_VECTORS];
} stem;

INLINE void grow_stem(const dm_search_args *a, const dm_search_job *job, size_t vectors, stem *s)
{
    unsigned differs = !s->job;
    for (size_t k = 0; s->job && k + 3 < a->entries; k++)
        differs |= job->prefix[k] ^ s->job->prefix[k];
    s->job = job;
    for (size_t v = 0; differs && v < vectors; v++) {
        vu sum = splat_u(0);
        for (size_t k = 0; k + 3 < a->entries; k++)
            sum += unit_costs(a, job->prefix[k], v);
        s->sums[v] = sum;
    }
}

INLINE dm_search_result complete_small(const dm_search_args *a, const dm_search_job *job, stem *s)
{
    const size_t vectors = dm_search_pitch(a->size) / WIDTH;
    dm_search_result best = {.cost = a->bound, .last = {0, 0}};
    vu prefix[SMALL_VECTORS], worst = splat_u(0);
    grow_stem(a, job, vectors, s);
    /* One store for each vector, or GCC first copies the stem by a call of memcpy. */
    for (size_t v = 0; v < vectors; v++) {
        const vu last = a->entries > 2 ? unit_costs(a, job->prefix[a->entries - 3], v) : splat_u(0);
        prefix[v] = s->sums[v] + last;
        worst = vmax_u(worst, prefix[v]);
    }
    if (bitmask(a->bound - 1 - worst))
        return best;
    for (size_t x = job->first; x < job->end; x++)
        complete_one(a, job, prefix, vectors, x, &best);
    return best;
}

void KERNEL(search)(dm_queue *queue, const dm_search_args *args)
{
    const dm_search_args a = *args;
    ranking r;
    stem s;
    s.job = NULL;
    for (size_t j = 0; j < a.count; j++) {
        if (a.by_unit)
            a.results[j] = complete_small(&a, &a.jobs[j], &s);
        else if (!rank(&a, &a.jobs[j], &r))
            a.results[j] = (dm_search_result){.cost = a.bound, .last = {0, 0}};
        else if (a.dense)
            a.results[j] = complete(&a, &a.jobs[j], &r, true);
        else
            a.results[j] = complete(&a, &a.jobs[j], &r, false);
    }
}
