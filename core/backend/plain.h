/* Runs kernels on a caller's plain arrays, a tile at a time. */
#ifndef DM_CORE_BACKEND_PLAIN_H
#define DM_CORE_BACKEND_PLAIN_H

#include "core/backend/device.h"

/* An array of `cells` per frame. With neither `in` nor `out` it is scratch. */
typedef struct {
    const void *in;
    void *out;
    size_t cells;
    size_t lead; /* spare rows in the tile, before the array's */

    /* As in dm_pack_args, and so only for an input on the host. */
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

/* Packs, works and unpacks. Then it releases all of the device's memory, the job's tables too. */
dm_status dm_plain_run(dm_device *device, size_t frames, const dm_operand *operands, size_t count,
                       dm_plain_work *work, const void *job, dm_error *error);

#endif
