/* How every back end lays out a tile of frames.
 *
 * A lane is a frame. Sixteen frames make a block, and a block is a run of 64-byte rows, each
 * holding one number of all sixteen. A complex number takes two rows, the real part first. */
#ifndef DM_BACKEND_TILE_H
#define DM_BACKEND_TILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __CUDACC__
#define DM_INLINE static inline __host__ __device__
#else
#define DM_INLINE static inline
#endif

/* GCC warns of a literal of such a struct whose fields are not named. */
#if defined(__GNUC__) && !defined(__clang__) && !defined(__cplusplus)
#define DM_NAMED __attribute__((designated_init))
#else
#define DM_NAMED
#endif

enum { DM_LANES = 16 };

typedef union {
    float f;
    uint32_t u;
} dm_cell;

typedef struct {
    dm_cell lane[DM_LANES];
} dm_row;

/* One array of a tile. `rows` is 64-byte aligned, in the back end's own memory. */
typedef struct {
    dm_row *rows;
    size_t stride; /* rows from one block to the next; 0 shows every block the same rows */
} dm_view;

/* The same array, starting `rows` further into each block. */
DM_INLINE dm_view dm_skip(dm_view view, size_t rows)
{
    view.rows += rows;
    return view;
}

DM_INLINE dm_cell *dm_at(dm_view view, size_t frame, size_t row)
{
    return &view.rows[frame / DM_LANES * view.stride + row].lane[frame % DM_LANES];
}

DM_INLINE size_t dm_blocks_for(size_t frames)
{
    return (frames + DM_LANES - 1) / DM_LANES;
}

/* Where a piece of `width` that should start at `first` does, so as to end within `length`. The
 * last piece thus overlaps the one before, unless there is no room for even one. */
DM_INLINE size_t dm_within(size_t first, size_t length, size_t width)
{
    return first + width <= length || length < width ? first : length - width;
}

#endif
