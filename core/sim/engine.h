/* An engine simulates the frames of tickets on one back end: on all of its threads, or on one
 * GPU. */
#ifndef DM_CORE_SIM_ENGINE_H
#define DM_CORE_SIM_ENGINE_H

#include "core/backend/cpus.h"
#include "core/backend/pool.h"
#include "core/link/chain/open.h"
#include "core/sim/ledger.h"
#include "diffmimo/ranks.h"

/* One thread's part of an engine. The alignment keeps two workers from sharing a cache line, or the
 * pair of lines that the CPU prefetches together. */
typedef struct __attribute__((aligned(128))) {
    dm_workspace workspace;
    dm_receipt share;
    dm_status status;
    dm_error error;
} dm_worker;

typedef struct {
    dm_plan plan; /* the plan of importance sampling; all zeros until dm_engine_plan opens it */
    dm_pool *pool;
    dm_worker *workers;
    int threads;
    dm_device_info gpu; /* as it was when the engine was opened; all zeros on a CPU */
    uint64_t seed, shard_index, shard_count;
    uint64_t blocks_done;
} dm_engine;

/* Takes over an open device, and opens a chain on it for each thread. Of `options`, it reads the
 * seed, the shard, the threads, the form, the method, the stream, max_bits and time_stages. Close
 * the engine even if this fails. */
dm_status dm_engine_open_on(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                            dm_device device, dm_error *error);
/* Opens the back end and the device that `options` name, and calls dm_engine_open_on. */
dm_status dm_engine_open(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                         dm_error *error);
/* The failure that has ended the engine's work, or DM_OK. */
dm_status dm_engine_failure(const dm_engine *engine, dm_error *error);
void dm_engine_close(dm_engine *engine);
/* Sets the engine's plan to this SNR and this watch, and stores it in *plan. At a new SNR the plan
 * draws all pairs evenly, until dm_plan_make has run. */
dm_status dm_engine_plan(dm_engine *engine, double snr_db, dm_watch watch, dm_plan **plan,
                         dm_error *error);
/* Simulates a ticket's frames, and writes their sums to `receipt`. A sampled ticket is drawn from
 * the engine's plan as it stands, and that plan must be at the ticket's SNR. */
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

/* The noise variance with which an engine simulates the frames of this SNR. */
float dm_noise_variance_at(double snr_db);
/* The fewest blocks that give every thread of the engine a full tile, or that fill its GPU. */
uint64_t dm_engine_quantum(const dm_engine *engine, dm_method method);

#endif
