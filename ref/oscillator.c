#include "ref/ref.h"

/* out_i = exp(j 2 pi (first_turn + i turn_step + the sum over k <= i of steps_k)) */
void dm_ref_oscillator(dm_queue *queue, const dm_oscillator_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        double walk = a->restart ? 0 : dm_at(a->walk, f, 0)->f;
        for (size_t i = 0; i < a->count; i++) {
            if (a->steps.rows)
                walk += dm_at(a->steps, f, i)->f;
            const double offset = (double)(a->first_turn + i * a->turn_step) * 0x1p-64;
            ref_put(a->out, f, i, ref_turn(offset + walk));
        }
        dm_at(a->walk, f, 0)->f = (float)remainder(walk, 1);
    }
}

/* samples(i, n) = samples(i, n) phasors_i */
void dm_ref_mix(dm_queue *queue, const dm_mix_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++)
            for (size_t n = 0; n < a->rx; n++) {
                const size_t at = i * a->instant_pitch + n * a->antenna_pitch;
                ref_put(a->samples, f, at, ref_get(a->samples, f, at) * ref_get(a->phasors, f, i));
            }
}
