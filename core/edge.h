/* The edge of the library: runs kernels on a caller's plain arrays, a tile at a time. */
#ifndef DM_CORE_EDGE_H
#define DM_CORE_EDGE_H

#include "core/device.h"
#include "diffmimo/context.h"

struct dm_context {
    dm_device device;
};

/* An array of `cells` per frame. With neither `in` nor `out` it is scratch. */
typedef struct {
    const void *in;
    void *out;
    size_t cells;
    size_t lead; /* spare rows in the tile, before the array's */
} dm_operand;

enum { DM_MAX_OPERANDS = 6 };

typedef struct {
    dm_device *device;
    size_t first_frame, blocks;
    dm_view views[DM_MAX_OPERANDS]; /* one for each operand */
} dm_edge_tile;

typedef void dm_edge_work(const dm_edge_tile *tile, const void *job);

/* Packs, works and unpacks. Then it releases all of the device's memory, the job's tables too. */
dm_status dm_edge_run(dm_device *device, size_t frames, const dm_operand *operands, size_t count,
                      dm_edge_work *work, const void *job, dm_error *error);

#endif
