#include "core/link/chain/own_gains.h"

/* A mapped file's gains are converted on the host in pieces of about this size. */
enum { STAGED_BYTES = 4 << 20 };

void dm_own_gains_share(dm_chain *c)
{
    const dm_gains *gains = c->link->channel.own_gains;
    const size_t bytes = gains->entries * gains->entry_cells * sizeof(dm_cell);
    c->own_gains = dm_device_share(&c->device, gains->cells, bytes);
}

size_t dm_own_gains_staging_rows(const dm_chain *c, size_t count)
{
    const dm_gains *gains = c->link->channel.own_gains;
    return gains && !gains->cells && !dm_device_is_host(&c->device) ? 2 * count : 0;
}

/* The entry of the frame at a place in the tile. The frames of a trial take consecutive entries. */
static size_t entry_at(const dm_chain *c, size_t place)
{
    const uint64_t trial = dm_frame_at(&c->frames.stream, place);
    return (trial * c->link->span + c->frame_in_trial) % c->link->channel.own_gains->entries;
}

/* The same cells of the entries of some of the tile's blocks. */
typedef struct {
    size_t first_block, blocks;
    size_t first_cell, cells;
} piece;

/* Reads a piece from the mapped file into a table with one entry for each frame, and replays that.
 */
static void replay_piece(dm_chain *c, piece p, dm_view out)
{
    const dm_gains *gains = c->link->channel.own_gains;
    const size_t frames = p.blocks * DM_LANES, bytes = frames * p.cells * sizeof(dm_cell);
    dm_cell *table = dm_device_scratch(&c->device, bytes);
    c->device.exhausted |= !table;
    if (!table)
        return;
    for (size_t f = 0; f < frames; f++) {
        const size_t entry = entry_at(c, p.first_block * DM_LANES + f);
        dm_gains_read(gains, entry * gains->entry_cells + p.first_cell, p.cells,
                      table + f * p.cells, &c->touched);
    }
    if (!dm_device_is_host(&c->device)) {
        dm_device_upload(&c->device, c->staging.rows, table, bytes);
        table = c->staging.rows->lane;
    }
    DM_RUN(&c->device, replay, .blocks = p.blocks, .cells = p.cells, .entries = frames,
           .pitch = p.cells, .block_step = DM_LANES, .lane_step = 1, .table = table,
           .out = dm_skip(out, p.first_block * out.stride));
}

static void replay_mapped(dm_chain *c, size_t first_cell, size_t cells, dm_view out)
{
    if (dm_gains_have_changed(c->link->channel.own_gains)) {
        c->device.bad_input = "--gains: the file has been changed since it was opened";
        return;
    }
    const size_t most = dm_max(STAGED_BYTES / (cells * sizeof(dm_row)), 1);
    for (size_t block = 0; block < c->frames.blocks; block += most)
        replay_piece(c,
                     (piece){.first_block = block,
                             .blocks = dm_min(most, c->frames.blocks - block),
                             .first_cell = first_cell,
                             .cells = cells},
                     out);
}

void dm_own_gains_replay(dm_chain *c, size_t first, size_t count, dm_view out)
{
    const dm_gains *gains = c->link->channel.own_gains;
    const size_t span = c->link->span;
    if (gains->cells)
        DM_RUN(&c->device, replay, .blocks = c->frames.blocks, .cells = 2 * count,
               .entries = gains->entries, .pitch = gains->entry_cells,
               .first_entry = entry_at(c, 0),
               .block_step = c->frames.stream.block_step * span % gains->entries,
               .lane_step = span % gains->entries, .table = c->own_gains + 2 * first, .out = out);
    else
        replay_mapped(c, 2 * first, 2 * count, out);
    dm_chain_lap(c, DM_STAGE_CHANNEL);
}
