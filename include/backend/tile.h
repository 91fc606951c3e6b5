/* How every back end lays out a tile, which is the frames that one kernel call works on.
 *
 * Sixteen frames make a block, and a frame's place in its block is its lane. A block is a run of
 * 64-byte rows. Each row holds one 32-bit number, called a cell, of all sixteen frames. A complex
 * number takes two rows, with the real part first. */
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

/* GCC warns if a struct with this attribute is initialised without the names of its fields. */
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
    size_t stride; /* the rows from one block to the next; with 0, all blocks share the same rows */
} dm_view;

/* Returns a view of the same array that starts `rows` further into each block. */
DM_INLINE dm_view dm_skip(dm_view view, size_t rows)
{
    view.rows += rows;
    return view;
}

/* The cell that a frame has in one row of an array. */
DM_INLINE dm_cell *dm_at(dm_view view, size_t frame, size_t row)
{
    return &view.rows[frame / DM_LANES * view.stride + row].lane[frame % DM_LANES];
}

DM_INLINE size_t dm_blocks_for(size_t frames)
{
    return (frames + DM_LANES - 1) / DM_LANES;
}

/* Moves a piece of `width` that would start at `first` back, if need be, so that it ends within
 * `length`, and returns its start. The last piece of an array thus overlaps the piece before it. A
 * piece is not moved if `length` is less than one `width`. */
DM_INLINE size_t dm_within(size_t first, size_t length, size_t width)
{
    return first + width <= length || length < width ? first : length - width;
}

#endif
