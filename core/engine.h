/* Works off tickets on one back end: all of its threads, or one GPU. */
#ifndef DM_CORE_ENGINE_H
#define DM_CORE_ENGINE_H

#include "core/chain.h"
#include "core/ledger.h"
#include "diffmimo/ber.h"

enum { DM_MAX_THREADS = 1024 };

/* No two workers share a cache line, or its prefetched twin. */
typedef struct __attribute__((aligned(128))) {
    dm_chain chain;
    dm_tally *tallies; /* on the device */
    dm_receipt share;
    dm_status status;
    dm_error error;
} dm_worker;

typedef struct {
    dm_worker *workers;
    int threads;
    uint64_t seed, shard_index, shard_count;
} dm_engine;

/* Reads the seed, the shard, the back end, the threads, max_bits and time_stages. Close the engine
 * whatever this returns. */
dm_status dm_engine_open(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                         dm_error *error);
void dm_engine_close(dm_engine *engine);
dm_status dm_engine_run(dm_engine *engine, const dm_ticket *ticket, dm_receipt *receipt,
                        dm_error *error);

static inline const dm_device *dm_engine_device(const dm_engine *engine)
{
    return &engine->workers[0].chain.device;
}

/* The fewest blocks that occupy all of it. */
uint64_t dm_engine_quantum(const dm_engine *engine);

/* How many threads `wanted` (0 for all cores) comes to on this device. */
dm_status dm_settle_threads(const dm_device *device, int wanted, int *threads, dm_error *error);

#endif
