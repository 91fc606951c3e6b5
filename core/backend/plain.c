#include "core/backend/plain.h"

/* A host tile stays in the L1 cache between packing and unpacking. */
enum { HOST_TILE_BYTES = 16 << 10, DEVICE_TILE_BYTES = 128 << 20, MOST_KEPT_BYTES = 4 << 20 };

/* One operand's share of the present tile. `staging` is device memory through which plain arrays
 * pass, and is NULL on a host back end. */
typedef struct {
    const dm_operand *operand;
    dm_view view;
    size_t frames;
    dm_cell *staging;
} transfer;

void dm_plain_move_in(dm_device *device, dm_pack_args args, dm_cell *staging)
{
    if (staging) {
        dm_device_upload(device, staging, args.plain, args.frames * args.cells * sizeof *staging);
        args.plain = staging;
    }
    device->backend->pack(device->queue, &args);
}

void dm_plain_move_out(dm_device *device, dm_unpack_args args, dm_cell *staging)
{
    dm_cell *host = args.plain;
    if (staging)
        args.plain = staging;
    device->backend->unpack(device->queue, &args);
    if (staging)
        dm_device_download(device, host, staging, args.frames * args.cells * sizeof *staging);
}

static dm_pack_args transposition(transfer t, dm_cell *plain)
{
    return (dm_pack_args){.frames = t.frames,
                          .cells = t.operand->cells,
                          .plain = plain,
                          .tile = dm_skip(t.view, t.operand->lead),
                          .overlap = t.operand->overlap,
                          .largest = t.operand->largest,
                          .prefetch = t.operand->prefetch};
}

static void move_in(const dm_plain_tile *tile, transfer t)
{
    if (!t.operand->in || !t.operand->cells)
        return;
    dm_cell *plain =
        (dm_cell *)t.operand->in + tile->first_frame * (t.operand->cells - t.operand->overlap);
    dm_plain_move_in(tile->device, transposition(t, plain), t.staging);
}

static void move_out(const dm_plain_tile *tile, transfer t)
{
    if (!t.operand->out || !t.operand->cells)
        return;
    dm_cell *plain = (dm_cell *)t.operand->out + tile->first_frame * t.operand->cells;
    dm_plain_move_out(tile->device, transposition(t, plain), t.staging);
}

dm_status dm_plain_run(dm_device *device, size_t frames, const dm_operand *operands, size_t count,
                       dm_plain_work *work, const void *job, dm_error *error)
{
    size_t rows = 1, widest = 0;
    for (size_t i = 0; i < count; i++) {
        rows += operands[i].lead + operands[i].cells;
        widest = dm_max(widest, operands[i].cells);
    }
    const bool host = dm_device_is_host(device);
    const size_t fit = (host ? HOST_TILE_BYTES : DEVICE_TILE_BYTES) / sizeof(dm_row) / rows;
    const size_t blocks = dm_max(1, dm_min(fit, dm_divide_up(frames, DM_LANES)));
    dm_plain_tile tile = {.device = device};
    const size_t spare = host ? 0 : widest;
    const size_t bytes = blocks * (rows + spare) * sizeof(dm_row);
    const bool kept = host && bytes <= MOST_KEPT_BYTES;
    dm_row *next = kept ? dm_device_scratch(device, bytes) : dm_device_reserve(device, bytes);
    device->exhausted |= !next;
    for (size_t i = 0; next && i < count; i++) {
        tile.views[i] = (dm_view){.rows = next, .stride = operands[i].lead + operands[i].cells};
        if (operands[i].lead)
            dm_device_zero(device, next, blocks * tile.views[i].stride * sizeof *next);
        next += blocks * tile.views[i].stride;
    }
    dm_cell *staging = host ? NULL : (dm_cell *)next;
    /* If the input and the output together overflow the L1 cache, they swap places after each tile,
     * so that the next input is written to memory that is still cached. */
    const bool take_turns = count == 2 && tile.views[0].stride == tile.views[1].stride &&
                            rows * sizeof(dm_row) > 2 * (size_t)HOST_TILE_BYTES;

    for (; tile.first_frame < frames && !device->exhausted; tile.first_frame += blocks * DM_LANES) {
        const size_t here = dm_min(frames - tile.first_frame, blocks * DM_LANES);
        tile.blocks = dm_blocks_for(here);
        for (size_t i = 0; i < count; i++)
            move_in(&tile, (transfer){.operand = &operands[i],
                                      .view = tile.views[i],
                                      .frames = here,
                                      .staging = staging});
        work(&tile, job);
        for (size_t i = 0; i < count; i++)
            move_out(&tile, (transfer){.operand = &operands[i],
                                       .view = tile.views[i],
                                       .frames = here,
                                       .staging = staging});
        if (take_turns) {
            const dm_view warm = tile.views[1];
            tile.views[1] = tile.views[0];
            tile.views[0] = warm;
        }
    }
    const dm_status status = dm_device_finish(device, error);
    dm_device_release(device, 0);
    return status;
}
