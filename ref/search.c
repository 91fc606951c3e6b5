#include "ref/ref.h"

/* -log2 of min over l != 0 of product over k of |sin(pi u_k l / size)| */
double dm_ref_search_cost(const dm_search_args *a, const dm_search_job *job, size_t next_to_last,
                          size_t last)
{
    size_t code[DM_MAX_ENTRIES] = {0}; /* each entry's index among the units */
    for (size_t k = 0; k + 2 < a->entries; k++)
        code[k] = job->prefix[k];
    code[a->entries - 2] = next_to_last;
    code[a->entries - 1] = last;
    double least = 1;
    for (size_t l = 1; l < a->size; l++) {
        double product = 1;
        for (size_t k = 0; k < a->entries; k++)
            product *= sin(M_PI * (double)(a->units[code[k]] * l % a->size) / (double)a->size);
        least = fmin(least, product);
    }
    return ldexp(-log2(least), DM_COST_BITS);
}

void dm_ref_search(dm_queue *queue, const dm_search_args *a)
{
    for (size_t j = 0; j < a->count; j++) {
        const dm_search_job *job = &a->jobs[j];
        dm_search_result best = {.cost = a->bound, .last = {0, 0}};
        for (uint16_t x = job->first; x < job->end; x++)
            for (uint16_t y = job->sorted ? x : 0; y < a->unit_count; y++) {
                const uint32_t cost = (uint32_t)lround(dm_ref_search_cost(a, job, x, y));
                if (cost < best.cost)
                    best = (dm_search_result){.cost = cost, .last = {x, y}};
            }
        a->results[j] = best;
    }
}
