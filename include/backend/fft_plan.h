/* The two plans of an FFT, as the kernels see them. A dm_fft_plan lists the passes of a transform
 * on a tile. A dm_fft_split lays one plain array out as a matrix, so that SIMD works within a
 * single transform. */
#ifndef DM_BACKEND_FFT_PLAN_H
#define DM_BACKEND_FFT_PLAN_H

#include "backend/tile.h"

enum { DM_FFT_MAX_PASSES = 12 };

typedef struct {
    size_t points;
    int passes;
    int radix[DM_FFT_MAX_PASSES]; /* the radix of each pass, with the outermost pass first */
    const float *twiddles; /* for each pass but the innermost: [k][1 .. radix-1] (cos, -sin) */
} dm_fft_plan;

/* The transform along one side of a split's matrix. It has outer * inner points, and takes two
 * passes, or one pass if `outer` is 1. */
typedef struct {
    size_t outer, inner;
    const float *twiddles; /* [inner][outer]: (cos, -sin) */
} dm_fft_side;

DM_INLINE size_t dm_side_points(dm_fft_side side)
{
    return side.outer * side.inner;
}

enum { DM_MAX_FFT = 8192, DM_FFT_MAX_SIDE = 128 };

enum { DM_LONGEST_SHORT_FFT = 16 };

/* Whether a plain transform is so short that a CPU does it whole in one lane, without a split. */
DM_INLINE bool dm_fft_is_short(size_t points)
{
    return points <= DM_LONGEST_SHORT_FFT && points % 4 == 0;
}

/* The columns of a split are transformed eight at a time, and such a group is an octet. If the
 * number of columns is no multiple of eight, the last octet overlaps the one before it. */
enum { DM_OCTET = 8 };

/* Returns the column that stands at `place` in the order in which a split works on its columns.
 * Each octet is in the order 0 1 4 5 2 3 6 7, which is what one AVX2 shuffle gives when it
 * separates real parts from imaginary ones. */
DM_INLINE size_t dm_column_at(size_t place, size_t columns)
{
    const size_t in_octet = (place & 1) | (place & 2) << 1 | (place & 4) >> 1;
    return dm_within(place / DM_OCTET * DM_OCTET, columns, DM_OCTET) + in_octet;
}

/* A split sees the points of a transform as a row-major matrix. It transforms down the columns,
 * multiplies by twiddles, and then transforms across the rows. */
typedef struct {
    dm_fft_side down, across;
    /* The twiddles between the two sides, as [place / 16][row][cos, -sin][place % 16], or NULL if
     * the size has no split. In this layout the twiddles of one vector of columns are contiguous,
     * and do not crowd into a few sets of the cache. */
    const float *twiddles;
} dm_fft_split;

DM_INLINE size_t dm_split_twiddle_floats(const dm_fft_split *split)
{
    const size_t groups = dm_blocks_for(dm_side_points(split->across));
    return groups * dm_side_points(split->down) * 2 * DM_LANES;
}

#endif
