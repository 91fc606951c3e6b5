#include "ref/ref.h"

/* H(tone) = sum over paths p of gain_p phasor(tone, p), for the antenna that sends on the tone */
void dm_ref_response(dm_queue *queue, const dm_response_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t tone = 0; tone < a->groups * a->width; tone++)
            for (size_t n = 0; n < a->rx; n++) {
                const size_t m = tone % a->width / (a->width / a->tx);
                double complex sum = 0;
                for (size_t p = 0; p < a->paths; p++) {
                    const float *phasor = a->phasors + 2 * (tone * a->paths + p);
                    sum += (phasor[0] + I * (double)phasor[1]) *
                           ref_get(a->gains, f, (p * a->tx + m) * a->rx + n);
                }
                ref_put(a->out, f, tone * a->rx + n, sum);
            }
}
