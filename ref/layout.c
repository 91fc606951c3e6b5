#include "ref/ref.h"

/* out_i (+)= scale in_index(i) */
void dm_ref_remap(dm_queue *queue, const dm_remap_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++)
        for (size_t i = 0; i < a->count; i++) {
            const double complex value =
                a->index[i] < 0 ? 0 : a->scale * ref_get(a->in, f, (size_t)a->index[i]);
            ref_put(a->out, f, i, a->add ? ref_get(a->out, f, i) + value : value);
        }
}

/* out = in */
void dm_ref_copy(dm_queue *queue, const dm_copy_args *a)
{
    for (size_t block = 0; block < a->blocks; block++)
        for (size_t row = 0; row < a->rows; row++)
            a->out.rows[block * a->out.stride + row] = a->in.rows[block * a->in.stride + row];
}

/* tile[i][frame] = plain[frame][i] */
void dm_ref_pack(dm_queue *queue, const dm_pack_args *a)
{
    for (size_t f = 0; f < dm_blocks_for(a->frames) * DM_LANES; f++)
        for (size_t i = 0; i < a->cells; i++) {
            const uint32_t cell = f < a->frames ? a->plain[f * (a->cells - a->overlap) + i].u : 0;
            dm_at(a->tile, f, i)->u = cell;
            if (a->largest && (cell & INT32_MAX) > *a->largest)
                *a->largest = cell & INT32_MAX;
        }
}

/* plain[frame][i] = tile[i][frame] */
void dm_ref_unpack(dm_queue *queue, const dm_pack_args *a)
{
    for (size_t f = 0; f < a->frames; f++)
        for (size_t i = 0; i < a->cells; i++)
            a->plain[f * a->cells + i] = *dm_at(a->tile, f, i);
}

/* out[i][frame] = table[entry of the frame][i] */
void dm_ref_replay(dm_queue *queue, const dm_replay_args *a)
{
    for (size_t f = 0; f < a->blocks * DM_LANES; f++) {
        const size_t entry =
            (a->first_entry + f / DM_LANES * a->block_step + f % DM_LANES * a->lane_step) %
            a->entries;
        for (size_t i = 0; i < a->cells; i++)
            *dm_at(a->out, f, i) = a->table[entry * a->pitch + i];
    }
}
