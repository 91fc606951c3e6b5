/* Plans depend on the size alone, never on the machine, so every back end rounds alike. */
#include "core/fft_plan.h"

#include <math.h>
#include <stdlib.h>

bool dm_fft_supports(size_t points)
{
    if (points < 2 || points > DM_MAX_FFT)
        return false;
    for (size_t prime = 2; prime <= 5; prime++)
        while (points % prime == 0)
            points /= prime;
    return points == 1;
}

/* As few passes as the butterflies allow. Radix 16 outgrows the registers and, with wide strides,
 * the ways of the first cache, so it serves only as the innermost pass, which has no twiddles. */
static void factorise(dm_fft_plan *plan)
{
    static const int radices[] = {8, 6, 5, 4, 3, 2};
    size_t rest = plan->points;
    const bool sixteen = rest % 16 == 0 && __builtin_ctzll(rest) % 3 != 0 && rest % 3 != 0;
    if (sixteen)
        rest /= 16;
    for (size_t i = 0; i < DM_COUNT(radices); i++)
        for (; rest % (size_t)radices[i] == 0; rest /= (size_t)radices[i])
            plan->radix[plan->passes++] = radices[i];
    if (sixteen)
        plan->radix[plan->passes++] = 16;
}

dm_status dm_fft_create(size_t points, dm_fft **fft, dm_error *error)
{
    if (!fft)
        return DM_NULL_ARGUMENT(error);
    *fft = NULL;
    if (!dm_fft_supports(points))
        return DM_REFUSE(error, "--fft: %zu is not 2^a 3^b 5^c from 2 to %d", points, DM_MAX_FFT);
    /* The passes' twiddles add up to fewer than `points`. */
    dm_fft *made = calloc(1, sizeof *made + 2 * points * sizeof(float));
    if (!made)
        return DM_OUT_OF_MEMORY(error);
    made->plan = (dm_fft_plan){.points = points, .twiddles = made->twiddles};
    factorise(&made->plan);
    for (int pass = 0; pass + 1 < made->plan.passes; pass++) {
        const size_t radix = (size_t)made->plan.radix[pass];
        for (size_t k = 0; k < points / radix; k++)
            for (size_t j = 1; j < radix; j++) {
                const double angle = -2 * M_PI * (double)(j * k) / (double)points;
                made->twiddles[made->twiddle_count++] = (float)cos(angle);
                made->twiddles[made->twiddle_count++] = (float)sin(angle);
            }
        points /= radix;
    }
    *fft = made;
    return DM_OK;
}

void dm_fft_free(dm_fft *fft)
{
    free(fft);
}

dm_fft_plan dm_fft_on(dm_device *device, const dm_fft *fft)
{
    dm_fft_plan plan = fft->plan;
    plan.twiddles = dm_device_share(device, fft->twiddles, fft->twiddle_count * sizeof(float));
    return plan;
}
