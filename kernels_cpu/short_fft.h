/* The shortest FFTs of plain arrays. They are too short for SIMD within one transform, so each lane
 * takes a transform of its own, which is transposed in registers on its way in and out. */
#ifndef DM_SHORT_FFT_H
#define DM_SHORT_FFT_H

#include "kernels_cpu/butterflies.h"

/* Does WIDTH transforms. `out` may be `in`. */
INLINE void transform_in_lanes(const float *in, float *out, const size_t points, const bool inverse)
{
    const size_t floats = 2 * points;
    vc x[DM_LONGEST_SHORT_FFT];
    UNROLLED (size_t first = 0; first < points; first += 2) {
        vf cells[4];
        load_transposed((const dm_cell *)in + 2 * first, floats, cells, 4);
        x[first] = (vc){cells[inverse], cells[!inverse]};
        x[first + 1] = (vc){cells[2 + inverse], cells[2 + !inverse]};
    }
    butterfly(x, points);
    UNROLLED (size_t first = 0; first < points; first += 2) {
        vf cells[4], quads[4];
        UNROLLED (size_t i = 0; i < 2; i++) {
            cells[2 * i + inverse] = x[first + i].re;
            cells[2 * i + !inverse] = x[first + i].im;
        }
        transpose_quads(cells, quads);
        UNROLLED (size_t i = 0; i < 4; i++)
            store_quads((dm_cell *)out + i * floats + 2 * first, 4 * floats, quads[i]);
    }
}

INLINE void transform_short(const dm_plain_fft_args *a, const size_t points, const bool inverse)
{
    const size_t floats = 2 * points;
    for (size_t done = 0; done < a->count; done += WIDTH) {
        const size_t bytes = (a->count - done) * floats * sizeof(float);
        const bool whole = done + WIDTH <= a->count;
        float spare[2 * DM_LONGEST_SHORT_FFT * WIDTH];
        if (!whole) {
            memset(spare, 0, WIDTH * floats * sizeof(float));
            memcpy(spare, a->in + done * floats, bytes);
        }
        transform_in_lanes(whole ? a->in + done * floats : spare,
                           whole ? a->out + done * floats : spare, points, inverse);
        if (!whole)
            memcpy(a->out + done * floats, spare, bytes);
    }
}

INLINE void run_short(const dm_plain_fft_args *a, const size_t points)
{
    if (a->inverse)
        transform_short(a, points, true);
    else
        transform_short(a, points, false);
}

/* Runs transforms of a size for which dm_fft_is_short holds. */
__attribute__((noinline)) static void run_any_short(const dm_plain_fft_args *args)
{
    const dm_plain_fft_args a = *args;
    switch (a.points) {
    case 4: run_short(&a, 4); break;
    case 8: run_short(&a, 8); break;
    case 12: run_short(&a, 12); break;
    default: run_short(&a, DM_LONGEST_SHORT_FFT);
    }
}

#endif
