/* Moves of whole rows, and the transposition of plain arrays. Both directions of it
 * load parts of vectors, which saves shuffles. */
#include "kernels_cpu/simd.h"

void KERNEL(remap)(dm_queue *queue, const dm_remap_args *args)
{
    const dm_remap_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const vrow *in = strip(a.in, s);
        vrow *out = strip(a.out, s);
        for (size_t i = 0; i < a.count; i++) {
            vc z = a.add ? c_load(out, i) : c_zero();
            if (a.index[i] >= 0)
                z = c_scale_add(c_load(in, (size_t)a.index[i]), splat(a.scale), z);
            c_store(out, i, z);
        }
    }
}

void KERNEL(copy)(dm_queue *queue, const dm_copy_args *a)
{
    for (size_t block = 0; block < a->blocks; block++)
        memcpy(a->out.rows + block * a->out.stride, a->in.rows + block * a->in.stride,
               a->rows * sizeof(dm_row));
}

/* The hardware's prefetcher does not follow the order in which a caller's samples are transposed,
 * so packing prefetches this many tiles ahead. */
enum { TILES_AHEAD = 3 };

INLINE void pack(const dm_pack_args a, const bool measuring)
{
    const size_t pitch = a.cells - a.overlap;
    vu largest = splat_u(0);
    for (size_t s = 0; s < dm_blocks_for(a.frames) * STRIPS; s++) {
        const size_t first = s * WIDTH;
        vrow *rows = strip(a.tile, s);
        size_t i = 0;
        for (; first + WIDTH <= a.frames && i + 4 <= a.cells; i += 4) {
            vf columns[4];
            if (measuring && a.prefetch)
                prefetch(a.plain + (first + TILES_AHEAD * a.frames) * pitch + i * WIDTH,
                         (size_t)4 * WIDTH);
            load_transposed(a.plain + first * pitch + i, pitch, columns, 4);
            UNROLLED (size_t j = 0; j < 4; j++) {
                rows[i + j].f = columns[j];
                largest = vmax_u(largest, (vu)vabs(columns[j]));
            }
        }
        for (; i < a.cells; i++) {
            vu row = splat_u(0);
            for (size_t f = first; f < first + WIDTH && f < a.frames; f++)
                row[f - first] = a.plain[f * pitch + i].u;
            rows[i].u = row;
            largest = vmax_u(largest, (vu)vabs((vf)row));
        }
    }
    for (size_t lane = 0; measuring && lane < WIDTH; lane++)
        *a.largest = largest[lane] > *a.largest ? largest[lane] : *a.largest;
}

void KERNEL(pack)(dm_queue *queue, const dm_pack_args *a)
{
    if (a->largest)
        pack(*a, true);
    else
        pack(*a, false);
}

void KERNEL(unpack)(dm_queue *queue, const dm_pack_args *args)
{
    const dm_pack_args a = *args;
    const size_t fast_frames = a.frames / TRANSPOSED * TRANSPOSED;
    const size_t fast_cells = a.cells / WIDTH * WIDTH;
    for (size_t f = 0; f < fast_frames; f += TRANSPOSED)
        for (size_t i = 0; i < fast_cells; i += WIDTH) {
            vf frames[TRANSPOSED];
            load_transposed(dm_at(a.tile, f, i), DM_LANES, frames, TRANSPOSED);
            UNROLLED (size_t j = 0; j < TRANSPOSED; j++)
                memcpy(a.plain + (f + j) * a.cells + i, &frames[j], sizeof(vf));
        }
    for (size_t f = 0; f < a.frames; f++)
        for (size_t i = f < fast_frames ? fast_cells : 0; i < a.cells; i++)
            a.plain[f * a.cells + i] = *dm_at(a.tile, f, i);
}
