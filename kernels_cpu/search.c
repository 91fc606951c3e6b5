/* Costs are integers that add, and a lane is a candidate for the last entry. A candidate is out as
 * soon as one l takes it to the bound, so the l on which the prefix is worst are tried first, and
 * most vectors are dismissed after a handful. Sines are symmetric: l goes up to size / 2. */
#include "kernels_cpu/simd.h"

enum { BUCKETS = 16, GLANCE = 4 };

typedef struct {
    size_t count; /* a multiple of GLANCE; the last l repeats */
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

/* The prefix's cost at each l, roughly in falling order. False if that alone reaches the bound. */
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
    dm_search_result best = {a->bound, {0, 0}};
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
                    best = (dm_search_result){worst[lane], {(uint16_t)x, (uint16_t)(y + lane)}};
            }
        }
    return best;
}

void KERNEL(search)(dm_queue *queue, const dm_search_args *args)
{
    const dm_search_args a = *args;
    ranking r;
    for (size_t j = 0; j < a.count; j++) {
        if (!rank(&a, &a.jobs[j], &r))
            a.results[j] = (dm_search_result){a.bound, {0, 0}};
        else if (a.dense)
            a.results[j] = complete(&a, &a.jobs[j], &r, true);
        else
            a.results[j] = complete(&a, &a.jobs[j], &r, false);
    }
}
