#include "ref/ref.h"

/* Matrix `item`, written out in full. */
static void expand(const dm_transmit_args *a, size_t f, size_t item, double complex *x)
{
    const size_t order = (size_t)a->code.slots, size = dm_matrix_rows(&a->code) / 2;
    double complex factors[3][4];
    switch (a->code.family) {
    case DM_FAMILY_CYCLIC:
        for (size_t i = 0; i < order * order; i++)
            x[i] = i % (order + 1) ? 0 : ref_get(a->matrices, f, item * size + i / order);
        break;
    case DM_FAMILY_ALAMOUTI:
    case DM_FAMILY_WEYL:
        for (size_t i = 0; i < size; i++)
            factors[i / 4][i % 4] = ref_get(a->matrices, f, item * size + i);
        dm_ref_kronecker((int)size / 4, factors, x);
        break;
    case DM_FAMILY_UNITARY:
        for (size_t i = 0; i < size; i++)
            x[i] = ref_get(a->matrices, f, item * size + i);
        break;
    }
}

/* Y = H X + W, where W is what the samples held */
void dm_ref_transmit(dm_queue *queue, const dm_transmit_args *a)
{
    const size_t order = (size_t)a->code.slots;
    const bool alamouti = a->code.family == DM_FAMILY_ALAMOUTI;
    double complex x[DM_MAX_ENTRIES * DM_MAX_ENTRIES] = {0};
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++) {
            expand(a, f, i, x);
            for (size_t t = 0; t < order; t++)
                for (size_t n = 0; n < a->rx; n++) {
                    const dm_view h = alamouti && t ? a->second_channel : a->channel;
                    const size_t at = i * a->grid.item + t * a->grid.slot + n;
                    double complex y = ref_get(a->samples, f, at);
                    for (size_t m = 0; m < order; m++)
                        y += ref_get(h, f, (i * order + m) * a->rx + n) * x[m * order + t];
                    ref_put(a->samples, f, at, y);
                }
        }
}
