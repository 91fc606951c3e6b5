/* Short FFTs of plain arrays on AVX-512. A row of such a transform's matrix has at most eight
 * points, so one vector takes the same row of two transforms, and the matrices are transposed in
 * registers. The results equal those of plain_fft.c on AVX2, to the bit. */
#ifndef DM_PAIRED_FFT_H
#define DM_PAIRED_FFT_H

#include "kernels_cpu/butterflies.h"

enum { HALF = WIDTH / 2, MOST_PAIRED_ROWS = 16 };

/* The permutations that separate two rows of complex numbers into real and imaginary parts, and
 * those that interleave them again. */
typedef struct {
    vu re, im;
    vu first, second;
} interleaving;

INLINE interleaving interleaving_for(bool inverse)
{
    const vu lane = lane_numbers();
    const uint32_t exchanged = inverse;
    const vu first = lane / 2 + (lane % 2 ^ exchanged) * WIDTH;
    return (interleaving){.re = first_of_pairs() + exchanged,
                          .im = first_of_pairs() + 1 - exchanged,
                          .first = first,
                          .second = first + HALF};
}

/* Transposes two 8 by 8 matrices, one in the lower half of eight vectors and one in the upper
 * half. */
INLINE void transpose_halves(const vf rows[HALF], vf columns[HALF])
{
    const vu left = {0, 1, 2, 3, 16, 17, 18, 19, 8, 9, 10, 11, 24, 25, 26, 27};
    vf upper[4], lower[4];
    transpose_quads(rows, upper);
    transpose_quads(rows + 4, lower);
    UNROLLED (size_t j = 0; j < 4; j++) {
        columns[j] = choose_lanes(upper[j], lower[j], left);
        columns[4 + j] = choose_lanes(upper[j], lower[j], left + 4);
    }
}

typedef struct {
    interleaving lanes;
    size_t rows, columns;
    const float *twiddles;
} pairing;

INLINE void pair_down(const pairing p, const float *in, vc *middle)
{
    const __mmask16 in_row = (__mmask16)((1U << 2 * p.columns) - 1);
    UNROLLED (size_t row = 0; row < p.rows; row++) {
        const vf first = _mm512_maskz_loadu_ps(in_row, in + 2 * row * p.columns);
        const vf second = _mm512_maskz_loadu_ps(in_row, in + 2 * (p.rows + row) * p.columns);
        middle[row] = (vc){.re = choose_lanes(first, second, p.lanes.re),
                           .im = choose_lanes(first, second, p.lanes.im)};
    }
    butterfly(middle, p.rows);
    UNROLLED (size_t row = 1; row < p.rows; row++) {
        const float *twiddles = p.twiddles + 2 * row * DM_LANES;
        const vc turn = {.re = _mm512_broadcast_f32x8(_mm256_loadu_ps(twiddles)),
                         .im = _mm512_broadcast_f32x8(_mm256_loadu_ps(twiddles + DM_LANES))};
        middle[row] = c_mul(middle[row], turn);
    }
}

/* Transforms across eight rows of the matrix that pair_down has left in `middle`. */
INLINE void pair_across(const pairing p, const vc *middle, float *out)
{
    vf re[HALF], im[HALF];
    UNROLLED (size_t row = 0; row < HALF; row++) {
        re[row] = middle[row].re;
        im[row] = middle[row].im;
    }
    transpose_halves(re, re);
    transpose_halves(im, im);
    vc x[HALF];
    UNROLLED (size_t place = 0; place < HALF; place++)
        x[dm_column_at(place, p.columns)] = (vc){re[place], im[place]};
    butterfly(x, p.columns);
    UNROLLED (size_t k = 0; k < p.columns; k++) {
        store_unaligned(out + 2 * k * p.rows, choose_lanes(x[k].re, x[k].im, p.lanes.first));
        store_unaligned(out + 2 * (p.columns + k) * p.rows,
                        choose_lanes(x[k].re, x[k].im, p.lanes.second));
    }
}

/* Transforms two at a time, and returns how many transforms it did. An odd last one is left
 * undone. */
INLINE size_t run_pairs(const dm_plain_fft_args *args, const size_t rows, const size_t columns)
{
    const dm_plain_fft_args a = *args;
    const pairing p = {.rows = rows,
                       .columns = columns,
                       .lanes = interleaving_for(a.inverse),
                       .twiddles = a.split->twiddles};
    size_t done = 0;
    for (; done + 2 <= a.count; done += 2) {
        const size_t start = 2 * done * a.points;
        vc middle[MOST_PAIRED_ROWS];
        pair_down(p, a.in + start, middle);
        UNROLLED (size_t first = 0; first < rows; first += HALF) {
            const size_t row = dm_within(first, rows, HALF);
            pair_across(p, middle + row, a.out + start + 2 * row);
        }
    }
    return done;
}

/* Does as many of the first transforms as pair up, and returns their number. That is 0 for a size
 * that this file does not cover. */
static size_t transform_in_pairs(const dm_plain_fft_args *a)
{
    switch (a->points) {
    case 48: return run_pairs(a, 8, 6);
    case 60: return run_pairs(a, 10, 6);
    case 64: return run_pairs(a, 8, 8);
    case 80: return run_pairs(a, 10, 8);
    case 96: return run_pairs(a, 16, 6);
    case 128: return run_pairs(a, 16, 8);
    default: return 0;
    }
}

#endif
