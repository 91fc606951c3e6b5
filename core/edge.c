#include "core/edge.h"

#include <stdlib.h>

/* A host tile stays in the first cache between packing and unpacking. */
enum { HOST_TILE_BYTES = 16 << 10, DEVICE_TILE_BYTES = 128 << 20 };

dm_status dm_context_create(const char *backend, int device, dm_context **context, dm_error *error)
{
    if (!context)
        return DM_NULL_ARGUMENT(error);
    *context = NULL;
    dm_device opened;
    DM_TRY(dm_device_open(&opened, backend, device, error));
    *context = malloc(sizeof **context);
    if (!*context) {
        dm_device_close(&opened);
        return DM_OUT_OF_MEMORY(error);
    }
    (*context)->device = opened;
    return DM_OK;
}

void dm_context_free(dm_context *context)
{
    if (context)
        dm_device_close(&context->device);
    free(context);
}

const char *dm_context_backend(const dm_context *context)
{
    return context ? context->device.backend->name : NULL;
}

/* `staging` is device memory through which plain arrays pass; a host back end needs none. */
static void move(const dm_edge_tile *tile, size_t index, const dm_operand *operand, size_t frames,
                 dm_cell *staging, bool inward)
{
    dm_device *device = tile->device;
    const size_t bytes = frames * operand->cells * sizeof(dm_cell);
    dm_cell *plain = (dm_cell *)(inward ? operand->in : operand->out);
    if (!plain || !bytes)
        return;
    plain += tile->first_frame * operand->cells;
    const dm_pack_args args = {frames, operand->cells, staging ? staging : plain,
                               dm_skip(tile->views[index], operand->lead)};
    if (inward && staging)
        dm_device_upload(device, staging, plain, bytes);
    (inward ? device->backend->pack : device->backend->unpack)(device->queue, &args);
    if (!inward && staging)
        dm_device_download(device, plain, staging, bytes);
}

dm_status dm_edge_run(dm_device *device, size_t frames, const dm_operand *operands, size_t count,
                      dm_edge_work *work, const void *job, dm_error *error)
{
    size_t rows = 1, widest = 0;
    for (size_t i = 0; i < count; i++) {
        rows += operands[i].lead + operands[i].cells;
        widest = dm_max(widest, operands[i].cells);
    }
    const bool host = dm_device_is_host(device);
    const size_t fit = (host ? HOST_TILE_BYTES : DEVICE_TILE_BYTES) / sizeof(dm_row) / rows;
    const size_t blocks = dm_max(1, dm_min(fit, dm_divide_up(frames, DM_LANES)));
    dm_edge_tile tile = {.device = device};
    const size_t spare = host ? 0 : widest;
    dm_row *next = dm_device_reserve(device, blocks * (rows + spare) * sizeof *next);
    for (size_t i = 0; next && i < count; i++) {
        tile.views[i] = (dm_view){next, operands[i].lead + operands[i].cells};
        if (operands[i].lead)
            dm_device_zero(device, next, blocks * tile.views[i].stride * sizeof *next);
        next += blocks * tile.views[i].stride;
    }
    dm_cell *staging = host ? NULL : (dm_cell *)next;
    /* Where input and output overflow the first cache, the next input goes where the output was. */
    const bool take_turns = count == 2 && tile.views[0].stride == tile.views[1].stride &&
                            rows * sizeof(dm_row) > 2 * (size_t)HOST_TILE_BYTES;

    for (; tile.first_frame < frames && !device->exhausted; tile.first_frame += blocks * DM_LANES) {
        const size_t here = dm_min(frames - tile.first_frame, blocks * DM_LANES);
        tile.blocks = dm_blocks_for(here);
        for (size_t i = 0; i < count; i++)
            move(&tile, i, &operands[i], here, staging, true);
        work(&tile, job);
        for (size_t i = 0; i < count; i++)
            move(&tile, i, &operands[i], here, staging, false);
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
