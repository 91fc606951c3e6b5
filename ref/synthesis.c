#include "ref/ref.h"

/* H_c(t) = sum over r of w(t, r) R_c(r) */
void dm_ref_synthesis(dm_queue *queue, const dm_synthesis_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t c = 0; c < a->columns; c++)
            for (size_t t = 0; t < a->times; t++) {
                double complex sum = 0;
                for (size_t r = 0; r < a->rank; r++)
                    sum += a->weights[t * a->rank + r] * ref_get(a->draws, f, c * a->rank + r);
                ref_put(a->out, f, t * a->columns + c, sum);
            }
}
