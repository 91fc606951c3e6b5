/* Works off tickets on one back end: all of its threads, or one GPU. */
#ifndef DM_CORE_SIM_ENGINE_H
#define DM_CORE_SIM_ENGINE_H

#include "core/backend/cpus.h"
#include "core/backend/pool.h"
#include "core/link/chain/open.h"
#include "core/sim/ledger.h"
#include "diffmimo/ranks.h"

/* No two workers share a cache line, or its prefetched twin. */
typedef struct __attribute__((aligned(128))) {
    dm_workspace workspace;
    dm_receipt share;
    dm_status status;
    dm_error error;
} dm_worker;

typedef struct {
    dm_plan plan; /* of importance sampling, once that is needed */
    dm_pool *pool;
    dm_worker *workers;
    int threads;
    uint64_t seed, shard_index, shard_count;
} dm_engine;

/* Reads the seed, the shard, the back end, the threads, the form, the method, max_bits and
 * time_stages. Close the engine whatever this returns. */
dm_status dm_engine_open(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                         dm_error *error);
void dm_engine_close(dm_engine *engine);
/* Gives the engine's plan, at this SNR and under this watch. It is even until dm_plan_make. */
dm_status dm_engine_plan(dm_engine *engine, double snr_db, dm_watch watch, dm_plan **plan,
                         dm_error *error);
/* A sampled ticket is drawn from the plan as it stands, which must be of the ticket's SNR. */
dm_status dm_engine_run(dm_engine *engine, const dm_ticket *ticket, dm_receipt *receipt,
                        dm_error *error);

static inline const dm_chain *dm_engine_chain(const dm_engine *engine)
{
    return &engine->workers[0].workspace.chain;
}

static inline const dm_device *dm_engine_device(const dm_engine *engine)
{
    return &dm_engine_chain(engine)->device;
}

/* The fewest blocks that occupy all of it. */
uint64_t dm_engine_quantum(const dm_engine *engine, dm_method method);

#endif
