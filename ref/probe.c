#include "ref/ref.h"

/* sum over the chains of x after `size` times x = x / 2 + 1 / 2 */
static float iterate(const dm_probe_args *a, size_t f)
{
    double x[DM_PROBE_CHAINS], sum = 0;
    for (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        x[c] = dm_at(a->data, f, c)->f;
    for (size_t round = 0; round < a->size; round++)
        for (size_t c = 0; c < DM_PROBE_CHAINS; c++)
            x[c] = x[c] / 2 + 0.5;
    for (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        sum += x[c];
    return (float)sum;
}

/* XOR over the chains of x_c after `size` times x_c += x_(c + 1), for each c in turn */
static uint32_t add_around(const dm_probe_args *a, size_t f)
{
    uint32_t x[DM_PROBE_CHAINS], all = 0;
    for (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        x[c] = dm_at(a->data, f, c)->u;
    for (size_t i = 0; i < a->size * DM_PROBE_CHAINS; i++)
        x[i % DM_PROBE_CHAINS] += x[(i + 1) % DM_PROBE_CHAINS];
    for (size_t c = 0; c < DM_PROBE_CHAINS; c++)
        all ^= x[c];
    return all;
}

void dm_ref_probe(dm_queue *queue, const dm_probe_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        dm_cell *out = dm_at(a->out, f, 0);
        if (a->probe == DM_PROBE_FMA) {
            out->f = iterate(a, f);
        } else if (a->probe == DM_PROBE_ADD) {
            out->u = add_around(a, f);
        } else if (a->probe == DM_PROBE_READ) {
            out->u = 0;
            for (size_t row = 0; row < a->size; row++)
                out->u ^= dm_at(a->data, f, row)->u;
        } else {
            for (size_t row = 0; row < a->size; row++)
                *dm_at(a->data, f, row) = *out;
        }
    }
}
