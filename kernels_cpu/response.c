/* Tones that the same antenna sends on share that antenna's gains. So four such tones are done
 * together, which reuses each load and fills the multipliers' pipelines. The subcarrier order is
 * already in the rows of the phasors. */
#include "kernels_cpu/simd.h"

enum { TONES = 4 };

INLINE void respond(const dm_response_args *a, const vrow *gains, vrow *out, size_t tone,
                    const size_t tones)
{
    const size_t paths = a->paths, width = a->width, rx = a->rx, path_pitch = a->tx * rx;
    const float *phasors = a->phasors + 2 * tone * paths;
    for (size_t n = 0; n < rx; n++) {
        vc sums[TONES];
        UNROLLED (size_t g = 0; g < tones; g++)
            sums[g] = c_mul(c_load(gains, n), c_splat(phasors + 2 * g * width * paths));
        for (size_t p = 1; p < paths; p++) {
            const vc gain = c_load(gains, p * path_pitch + n);
            UNROLLED (size_t g = 0; g < tones; g++)
                sums[g] = c_mul_add(gain, c_splat(phasors + 2 * (g * width * paths + p)), sums[g]);
        }
        UNROLLED (size_t g = 0; g < tones; g++)
            c_store(out, (tone + g * width) * rx + n, sums[g]);
    }
}

void KERNEL(response)(dm_queue *queue, const dm_response_args *args)
{
    const dm_response_args a = *args;
    const size_t run = a.width / a.tx;
    for (size_t s = 0; s < a.blocks * STRIPS; s++)
        for (size_t m = 0; m < a.tx; m++)
            for (size_t k = m * run; k < (m + 1) * run; k++) {
                const vrow *gains = strip(a.gains, s) + 2 * m * a.rx;
                size_t g = 0;
                for (; g + TONES <= a.groups; g += TONES)
                    respond(&a, gains, strip(a.out, s), g * a.width + k, TONES);
                for (; g < a.groups; g++)
                    respond(&a, gains, strip(a.out, s), g * a.width + k, 1);
            }
}
