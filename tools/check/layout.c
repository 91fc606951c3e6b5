/* Cases of the kernels that only move data, and of the probes. */
#include "tools/check/case.h"

#include <stdlib.h>

/* An item is one complex number; a quarter of them are empty bins. */
static void set_up_remap(dm_case *c)
{
    dm_remap_args *a = &c->args.remap;
    *a = (dm_remap_args){.blocks = c->blocks,
                         .count = dm_shape_value(c->shape, "count", 64),
                         .scale = 0.3F,
                         .add = dm_shape_value(c->shape, "add", 0)};
    int32_t *index = calloc(a->count, sizeof *index);
    for (size_t i = 0; index && i < a->count; i++)
        index[i] = i % 4 == 3 ? -1 : (int32_t)(dm_case_random(c) % a->count);
    c->device->exhausted |= !index;
    a->index = dm_device_copy(c->device, index, a->count * sizeof *index);
    free(index);
    a->in = dm_case_view(c, DM_INPUT, DM_FILL_FLOATS, 2 * a->count);
    a->out = dm_case_view(c, DM_CLOSE, a->add ? DM_FILL_FLOATS : DM_FILL_GUARDS, 2 * a->count);
    c->per_frame.items = (double)a->count;
    c->per_frame.operations = 1.5 * (double)a->count;
}

DM_CASE_RUNNER(remap)
const dm_kernel dm_remap_cases = {
    .name = "remap",
    .run = run_remap,
    .set_up = set_up_remap,
    .tolerance = 1e-6,
    .checks = DM_SHAPES("count:1/batch:1", "count:61/batch:33", "count:7/add:1/batch:300"),
    .timings = DM_SHAPES("count:64/batch:16"),
    .quick = 1};

/* For copy, pack and unpack, an item is one cell. */
static void set_up_copy(dm_case *c)
{
    dm_copy_args *a = &c->args.copy;
    *a = (dm_copy_args){.blocks = c->blocks, .rows = dm_shape_value(c->shape, "cells", 128)};
    a->in = dm_case_view(c, DM_INPUT, 30, a->rows);
    a->out = dm_case_view(c, DM_EXACT, DM_FILL_GUARDS, a->rows);
    c->per_frame.items = (double)a->rows;
}

static void set_up_transposition(dm_case *c, bool packing)
{
    dm_pack_args *a = &c->args.pack;
    *a = (dm_pack_args){.frames = c->frames, .cells = dm_shape_value(c->shape, "cells", 128)};
    const size_t offset = c->guarded; /* takes the plain array off every vector's alignment */
    a->plain = dm_case_array(c, packing ? DM_INPUT : DM_EXACT, packing ? 30 : DM_FILL_GUARDS,
                             a->frames * a->cells + offset);
    a->plain = a->plain ? a->plain + offset : NULL;
    a->tile =
        dm_case_view(c, packing ? DM_EXACT : DM_INPUT, packing ? DM_FILL_GUARDS : 30, a->cells);
    const double bytes = (double)(a->cells * sizeof(dm_cell));
    c->per_frame =
        (dm_work){.items = (double)a->cells, .bytes_read = bytes, .bytes_written = bytes};
}

static void set_up_pack(dm_case *c)
{
    set_up_transposition(c, true);
}

static void set_up_unpack(dm_case *c)
{
    set_up_transposition(c, false);
}

static const char *const MOVES[] = {"cells:1/batch:1", "cells:3/batch:300", "cells:37/batch:47",
                                    "cells:128/batch:32", NULL};
static const char *const TIMED_MOVES[] = {"cells:128/batch:16", NULL};

DM_CASE_RUNNER(copy)
DM_CASE_RUNNER(pack)
DM_CASE_RUNNER(unpack)
const dm_kernel dm_copy_cases = {.name = "copy",
                                 .run = run_copy,
                                 .set_up = set_up_copy,
                                 .checks = MOVES,
                                 .timings = TIMED_MOVES,
                                 .quick = 1};
const dm_kernel dm_pack_cases = {.name = "pack",
                                 .run = run_pack,
                                 .set_up = set_up_pack,
                                 .checks = MOVES,
                                 .timings = TIMED_MOVES,
                                 .quick = 1};
const dm_kernel dm_unpack_cases = {.name = "unpack",
                                   .run = run_unpack,
                                   .set_up = set_up_unpack,
                                   .checks = MOVES,
                                   .timings = TIMED_MOVES,
                                   .quick = 1};

/* An item is one multiply-add, or one cell. */
static void set_up_probe(dm_case *c)
{
    dm_probe_args *a = &c->args.probe;
    static const char *const names[] = {[DM_PROBE_FMA] = "fma",
                                        [DM_PROBE_READ] = "read",
                                        [DM_PROBE_WRITE] = "write",
                                        [DM_PROBE_ADD] = "add"};
    *a = (dm_probe_args){.blocks = c->blocks};
    for (size_t i = 0; i < DM_COUNT(names) && !a->size; i++) {
        a->probe = (dm_probe)i;
        a->size = dm_shape_value(c->shape, names[i], 0);
    }
    const bool multiplies = a->probe == DM_PROBE_FMA, writes = a->probe == DM_PROBE_WRITE;
    const bool computes = multiplies || a->probe == DM_PROBE_ADD;
    a->data = dm_case_view(c, writes ? DM_EXACT : DM_INPUT, multiplies ? DM_FILL_FLOATS : 30,
                           computes ? DM_PROBE_CHAINS : a->size);
    if (writes)
        a->out = dm_case_view(c, DM_INPUT, 30, 1);
    else
        a->out = dm_case_view(c, multiplies ? DM_CLOSE : DM_EXACT, 30, 1);
    c->per_frame.items = (double)(computes ? a->size * DM_PROBE_CHAINS : a->size);
    c->per_frame.operations = computes ? c->per_frame.items : 0;
    c->per_frame.flops = multiplies ? 2 * c->per_frame.operations : 0;
}

DM_CASE_RUNNER(probe)
const dm_kernel dm_probe_cases = {
    .name = "probe",
    .run = run_probe,
    .set_up = set_up_probe,
    .tolerance = 1e-6,
    .checks = DM_SHAPES("fma:3/batch:33", "add:5/batch:17", "read:4/batch:1", "read:28/batch:300",
                        "write:12/batch:33", "read:64/batch:16400", "write:64/batch:16400"),
    .timings = DM_SHAPES("read:256/batch:16", "fma:1000/batch:16", "write:256/batch:16"),
    .quick = 2};
