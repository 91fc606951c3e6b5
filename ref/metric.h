#ifndef DM_REF_METRIC_H
#define DM_REF_METRIC_H

#include "ref/ref.h"

/* Entry [i][j] of G = later^H earlier, for one word of a frame and one entry of that word. */
static inline double complex ref_gram(const dm_detect_args *a, size_t frame, size_t item,
                                      size_t entry, size_t i, size_t j)
{
    const size_t start = item * a->grid.item + entry * a->grid.entry;
    double complex sum = 0;
    for (size_t n = 0; n < a->rx; n++)
        sum += conj(ref_get(a->later, frame, start + i * a->grid.slot + n)) *
               ref_get(a->earlier, frame, start + j * a->grid.slot + n);
    return sum;
}

#endif
