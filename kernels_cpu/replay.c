/* Copies a user's gains into a tile. A strip's frames nearly always take evenly spaced entries of
 * the table, which are transposed four cells at a time. The table is mostly too large for the
 * cache, so each entry is prefetched a few cache lines ahead. */
#include "kernels_cpu/simd.h"

enum { CELLS_AHEAD = 4 * DM_LANES };

/* Returns the number of cells that it has copied, which is a multiple of four. */
INLINE size_t copy_evenly_spaced(const dm_cell *first, size_t pitch, size_t cells, vrow *out)
{
    size_t i = 0;
    for (; i + 4 <= cells; i += 4) {
        if (i % DM_LANES == 0)
            UNROLLED (size_t lane = 0; lane < WIDTH; lane++)
                __builtin_prefetch(first + lane * pitch + i + CELLS_AHEAD);
        vf columns[4];
        load_transposed(first + i, pitch, columns, 4);
        UNROLLED (size_t j = 0; j < 4; j++)
            out[i + j].f = columns[j];
    }
    return i;
}

void KERNEL(replay)(dm_queue *queue, const dm_replay_args *args)
{
    const dm_replay_args a = *args;
    for (size_t s = 0; s < a.blocks * STRIPS; s++) {
        const size_t past_first = s / STRIPS * a.block_step + s % STRIPS * WIDTH * a.lane_step;
        size_t entry = (a.first_entry + past_first) % a.entries;
        vrow *out = strip(a.out, s);
        size_t done = 0;
        if (entry + (WIDTH - 1) * a.lane_step < a.entries)
            done =
                copy_evenly_spaced(a.table + entry * a.pitch, a.lane_step * a.pitch, a.cells, out);
        for (size_t lane = 0; lane < WIDTH && done < a.cells; lane++) {
            for (size_t i = done; i < a.cells; i++)
                out[i].u[lane] = a.table[entry * a.pitch + i].u;
            entry = (entry + a.lane_step) % a.entries;
        }
    }
}
