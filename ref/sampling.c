/* Importance sampling: drawing, and weighting. */
#include "ref/ref.h"

/* y = mean + F z */
void dm_ref_tilt(dm_queue *queue, const dm_tilt_args *a)
{
    const size_t dimension = 2 * a->size;
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++)
            for (size_t n = 0; n < a->rx; n++) {
                size_t at = a->alike ? 0 : n * dm_tilt_length(dimension);
                for (size_t row = 0; row < dimension; row++) {
                    double complex y = ref_get(a->tilts, f, at++);
                    for (size_t k = 0; k <= row; k++)
                        y += ref_get(a->tilts, f, at++) *
                             ref_get(a->draws, f, (i * a->rx + n) * dimension + k);
                    ref_put(row < a->size ? a->earlier : a->later, f,
                            (i * a->size + row % a->size) * a->rx + n, y);
                }
            }
}

static double exponent(const dm_weigh_args *a, size_t f, size_t i)
{
    double sum = 0;
    for (size_t s = 0; s < a->size; s++)
        for (size_t t = 0; t < a->size; t++)
            for (size_t n = 0; n < a->rx; n++)
                sum += creal(conj(ref_get(a->later, f, (i * a->size + t) * a->rx + n)) *
                             ref_get(a->earlier, f, (i * a->size + s) * a->rx + n) *
                             ref_get(a->slope, f, s * a->size + t));
    return fmax(fmin(sum, 40), -40);
}

/* The sum of exp(-theta Q) over the samples that were taken for the rival */
void dm_ref_weigh(dm_queue *queue, const dm_weigh_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        const uint32_t rival = dm_at(a->rival, f, 0)->u, mask = dm_at(a->rival, f, 1)->u;
        double sum = a->restart ? 0 : dm_at(a->sums, f, 0)->f;
        for (size_t i = 0; i < a->count; i++)
            if ((dm_at(a->decided, f, i)->u & mask) == (rival & mask))
                sum += exp(-exponent(a, f, i));
        dm_at(a->sums, f, 0)->f = (float)sum;
    }
}
