/* An FFT's plans as the kernels see them: passes for tiles, and a split for plain arrays. */
#ifndef DM_BACKEND_FFT_PLAN_H
#define DM_BACKEND_FFT_PLAN_H

#include "backend/tile.h"

enum { DM_FFT_MAX_PASSES = 12 };

typedef struct {
    size_t points;
    int passes;
    int radix[DM_FFT_MAX_PASSES]; /* the outermost pass first */
    const float *twiddles;        /* per pass but the innermost: [k][1 .. radix-1] (cos, -sin) */
} dm_fft_plan;

/* A transform of outer inner points in one or two passes; `outer` is 1 if there is only one. */
typedef struct {
    size_t outer, inner;
    const float *twiddles; /* [inner][outer]: (cos, -sin) */
} dm_fft_side;

DM_INLINE size_t dm_side_points(dm_fft_side side)
{
    return side.outer * side.inner;
}

enum { DM_MAX_FFT = 8192, DM_FFT_MAX_SIDE = 128 };

/* Columns go through the first transforms in octets. Where their number is no multiple of eight,
 * the last octet overlaps the one before. */
enum { DM_OCTET = 8 };

/* The column that takes this place. An octet is in the order 0 1 4 5 2 3 6 7, which is how one
 * AVX2 shuffle parts the real parts from the imaginary ones. */
DM_INLINE size_t dm_column_at(size_t place, size_t columns)
{
    const size_t in_octet = (place & 1) | (place & 2) << 1 | (place & 4) >> 1;
    return dm_within(place / DM_OCTET * DM_OCTET, columns, DM_OCTET) + in_octet;
}

/* The points as a matrix, row by row: transforms down its columns, then across its rows. */
typedef struct {
    dm_fft_side down, across;
    /* [place / 16][row][cos, -sin][place % 16], or NULL without a split. So those of a vector of
     * columns lie together, and not in a few sets of the cache. */
    const float *twiddles;
} dm_fft_split;

DM_INLINE size_t dm_split_twiddle_floats(const dm_fft_split *split)
{
    const size_t groups = dm_blocks_for(dm_side_points(split->across));
    return groups * dm_side_points(split->down) * 2 * DM_LANES;
}

#endif
