/* Runs kernels on a caller's plain arrays, by copying those into tiles and back, one tile at a
 * time. A plain array holds each frame's numbers together, as NumPy and C programs do. */
#ifndef DM_CORE_BACKEND_PLAIN_H
#define DM_CORE_BACKEND_PLAIN_H

#include "core/backend/device.h"

/* One array of a job, with `cells` cells for each frame. It is read from `in` and written to `out`.
 * With neither pointer, it is scratch space that exists only in the tile. */
typedef struct {
    const void *in;
    void *out;
    size_t cells;
    size_t lead; /* the zeroed rows that the tile has before the array's own */

    /* These three fields mean what they do in dm_pack_args, and apply only to an input on the
     * host. */
    size_t overlap;
    uint32_t *largest;
    bool prefetch;
} dm_operand;

enum { DM_MAX_OPERANDS = 6 };

typedef struct {
    dm_device *device;
    size_t first_frame, blocks;
    dm_view views[DM_MAX_OPERANDS]; /* one for each operand */
} dm_plain_tile;

typedef void dm_plain_work(const dm_plain_tile *tile, const void *job);

/* dm_plain_move_in packs the host's array args.plain into a tile, and dm_plain_move_out unpacks a
 * tile into it. On a GPU the array passes through the device's memory at `staging`, which is
 * otherwise NULL, and it has been filled only after dm_device_finish. */
void dm_plain_move_in(dm_device *device, dm_pack_args args, dm_cell *staging);
void dm_plain_move_out(dm_device *device, dm_unpack_args args, dm_cell *staging);

/* Packs each tile of the operands, calls `work` on it, and unpacks it. At the end it releases all
 * of the device's memory, including any tables that the caller had put there. */
dm_status dm_plain_run(dm_device *device, size_t frames, const dm_operand *operands, size_t count,
                       dm_plain_work *work, const void *job, dm_error *error);

#endif
