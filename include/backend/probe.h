/* The arguments of the probe kernel, which measures the machine's bounds. */
#ifndef DM_BACKEND_PROBE_H
#define DM_BACKEND_PROBE_H

#include "backend/tile.h"

enum { DM_PROBE_CHAINS = 12 };

/* A probe is a loop that measures one of the machine's limits: multiply-adds, reads, writes or
 * integer additions. */
typedef enum {
    /* out[0] = the sum of data[0 .. 11], each after `size` steps of x = x / 2 + 1 / 2. */
    DM_PROBE_FMA,
    DM_PROBE_READ,  /* out[0] = the XOR of `size` rows of data, where `size` is a multiple of 4 */
    DM_PROBE_WRITE, /* each of `size` rows of data = out[0], where `size` is a multiple of 4 */
    /* out[0] = the XOR of data[0 .. 11], after `size` steps that add each one's neighbour. */
    DM_PROBE_ADD,
} dm_probe;

typedef struct DM_NAMED {
    size_t blocks, size;
    dm_probe probe;
    dm_view data, out;
} dm_probe_args;

#endif
