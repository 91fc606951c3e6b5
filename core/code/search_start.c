#include "core/code/search_start.h"
#include "core/code/cyclic.h"
#include "core/code/search_tables.h"
#include "ref/philox.h"

#include <stdlib.h>

enum { RANDOM_CODES = 1000 };

typedef struct {
    const dm_walk *walk;
    const uint32_t *costs;
    dm_scored_code *best;
} contest;

/* Makes a code the best if it costs less. Most codes are out after a few values of l. */
static void offer(const contest *c, dm_scored_code code)
{
    const dm_walk *walk = c->walk;
    const uint32_t size = (uint32_t)walk->size;
    code.cost = 0;
    for (uint32_t l = 1; l <= size / 2 && code.cost < c->best->cost; l++) {
        uint32_t sum = 0;
        for (size_t k = 0; k < walk->entries; k++)
            sum += c->costs[walk->units[code.entries[k]] * l % size];
        code.cost = sum > code.cost ? sum : code.cost;
    }
    if (code.cost < c->best->cost)
        *c->best = code;
}

/* Offers a known code. One of another shape lends its entries, modulo the size and again from the
 * first if they are too few. Each of those becomes the nearest unit that is not below it. */
static void offer_known(const contest *c, dm_cyclic_numbers known)
{
    const dm_walk *walk = c->walk;
    dm_scored_code code = {0};
    for (size_t k = 0; k < walk->entries; k++) {
        const size_t u = known.u[k % (size_t)known.entries] % walk->size;
        while (code.entries[k] + 1U < walk->unit_count &&
               walk->units[code.entries[k]] < dm_min(u, walk->size - u))
            code.entries[k]++;
    }
    offer(c, code);
}

static void offer_random(const contest *c, uint32_t number)
{
    uint32_t bits[DM_MAX_ENTRIES];
    for (uint32_t i = 0; i < DM_MAX_ENTRIES; i += 4)
        dm_ref_philox((const uint32_t[4]){number, i}, (const uint32_t[2]){1}, bits + i);
    dm_scored_code code = {0};
    for (size_t k = 0; k < c->walk->entries; k++)
        code.entries[k] = (uint16_t)(bits[k] % c->walk->unit_count);
    offer(c, code);
}

dm_status dm_starting_code(const dm_walk *walk, double deadline, dm_scored_code *best,
                           dm_error *error)
{
    uint32_t *costs = calloc(walk->size, sizeof *costs);
    if (!costs)
        return DM_OUT_OF_MEMORY(error);
    dm_search_costs(walk->size, costs);
    *best = (dm_scored_code){.cost = INT32_MAX};
    const contest c = {.walk = walk, .costs = costs, .best = best};
    dm_status status = DM_OK;
    for (size_t i = 0; status == DM_OK && dm_good_code(i); i++) {
        dm_cyclic_numbers known;
        status = dm_cyclic_read(dm_good_code(i), &known, error);
        if (status == DM_OK)
            offer_known(&c, known);
    }
    for (uint32_t i = 0; i < RANDOM_CODES && dm_now() < deadline; i++)
        offer_random(&c, i);
    free(costs);
    return status;
}
