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

/* One antenna's samples of one matrix. */
typedef struct {
    size_t frame, item, antenna;
} row;

/* y = h X + w, or (h + w) X if the noise is turned, where w is what the samples held */
static void transmit_row(const dm_transmit_args *a, row at, const double complex *x)
{
    const size_t order = (size_t)a->code.slots, first = at.item * a->grid.item + at.antenna;
    const bool alamouti = a->code.family == DM_FAMILY_ALAMOUTI;
    double complex w[DM_MAX_ENTRIES];
    for (size_t t = 0; t < order; t++)
        w[t] = ref_get(a->samples, at.frame, first + t * a->grid.slot);
    for (size_t t = 0; t < order; t++) {
        const dm_view h = alamouti && t && !a->by_symbol ? a->second_channel : a->channel;
        const size_t instant = a->by_symbol ? at.item * order + t : at.item;
        double complex y = a->turns_noise ? 0 : w[t];
        for (size_t m = 0; m < order; m++) {
            const double complex gain =
                ref_get(h, at.frame, (instant * order + m) * a->rx + at.antenna);
            y += (a->turns_noise ? gain + w[m] : gain) * x[m * order + t];
        }
        ref_put(a->samples, at.frame, first + t * a->grid.slot, y);
    }
}

void dm_ref_transmit(dm_queue *queue, const dm_transmit_args *a)
{
    double complex x[DM_MAX_ENTRIES * DM_MAX_ENTRIES] = {0};
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++) {
            expand(a, f, i, x);
            for (size_t n = 0; n < a->rx; n++)
                transmit_row(a, (row){.frame = f, .item = i, .antenna = n}, x);
        }
}
