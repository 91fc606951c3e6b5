#include "core/engine.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

dm_status dm_settle_threads(const dm_device *device, int wanted, int *threads, dm_error *error)
{
    if (wanted < 0 || wanted > DM_MAX_THREADS)
        return DM_REFUSE(error, "--threads: %d is not from 1 to %d", wanted, DM_MAX_THREADS);
    *threads = !dm_device_is_host(device) ? 1
               : wanted                   ? wanted
                        : (int)dm_min((uint64_t)omp_get_max_threads(), DM_MAX_THREADS);
    return DM_OK;
}

static dm_status first_failure(const dm_engine *engine, dm_error *error)
{
    for (int t = 0; t < engine->threads; t++)
        if (engine->workers[t].status != DM_OK)
            return DM_FAIL(error, engine->workers[t].status, "%s",
                           engine->workers[t].error.message);
    return DM_OK;
}

dm_status dm_engine_open(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                         dm_error *error)
{
    *engine = (dm_engine){.seed = options->seed,
                          .shard_index = (uint64_t)options->shard_index,
                          .shard_count = dm_max((uint64_t)options->shard_count, 1)};
    dm_device device;
    int threads = 1;
    DM_TRY(dm_device_open(&device, options->backend, options->device, error));
    dm_status status = dm_settle_threads(&device, options->threads, &threads, error);
    if (status == DM_OK && !(engine->workers = aligned_alloc(_Alignof(dm_worker),
                                                             (size_t)threads * sizeof(dm_worker))))
        status = DM_OUT_OF_MEMORY(error);
    if (status != DM_OK) {
        dm_device_close(&device);
        return status;
    }
    engine->threads = threads;
    const size_t max_blocks = options->max_bits
                                  ? dm_divide_up(options->max_bits, link->bits_per_frame * DM_LANES)
                                  : SIZE_MAX;
    /* A fresh host device holds nothing, so each thread fills a copy of its own. */
#pragma omp parallel for num_threads(threads) schedule(static, 1)
    for (int t = 0; t < threads; t++) {
        dm_worker *w = &engine->workers[t];
        dm_device own = device;
        w->tallies = dm_device_allocate(&own, sizeof w->share.tallies);
        w->status = dm_chain_open(&w->chain, link, own, max_blocks, &w->error);
        w->chain.timed = options->time_stages;
    }
    return first_failure(engine, error);
}

void dm_engine_close(dm_engine *engine)
{
    for (int t = 0; t < engine->threads; t++)
        dm_chain_close(&engine->workers[t].chain);
    free(engine->workers);
    *engine = (dm_engine){0};
}

uint64_t dm_engine_quantum(const dm_engine *engine)
{
    return (uint64_t)engine->threads * engine->workers[0].chain.capacity;
}

/* Takes stretches of the ticket until none is left. They are short enough for the threads to end
 * together, and long enough for them to meet rarely at the counter. */
static void work(const dm_engine *engine, dm_worker *w, const dm_ticket *ticket,
                 atomic_uint_fast64_t *next)
{
    dm_chain *chain = &w->chain;
    const size_t bytes = dm_ticket_units(ticket) * sizeof(dm_tally);
    const uint64_t stretch =
        chain->capacity * (1 + ticket->blocks / (256 * dm_engine_quantum(engine)));
    chain->noise_variance = (float)pow(10, -ticket->snr_db / 10);
    dm_device_zero(&chain->device, w->tallies, bytes);
    for (uint64_t start; (start = atomic_fetch_add(next, stretch)) < ticket->blocks;)
        for (uint64_t at = start; at < dm_min(start + stretch, ticket->blocks);
             at += chain->capacity) {
            /* Shard I of N has the blocks I, I + N, I + 2 N, ... */
            const uint64_t block = (ticket->first + at) * engine->shard_count + engine->shard_index;
            chain->blocks = dm_min(chain->capacity, ticket->blocks - at);
            chain->stream =
                (dm_stream){engine->seed, block * DM_LANES, engine->shard_count * DM_LANES, 0};
            dm_chain_run(chain, w->tallies, at, ticket->shift);
        }
    dm_device_download(&chain->device, w->share.tallies, w->tallies, bytes);
    w->status = dm_device_finish(&chain->device, &w->error);
}

dm_status dm_engine_run(dm_engine *engine, const dm_ticket *ticket, dm_receipt *receipt,
                        dm_error *error)
{
    const double start = dm_now();
    atomic_uint_fast64_t next = 0;
#pragma omp parallel for num_threads(engine->threads) schedule(static, 1)
    for (int t = 0; t < engine->threads; t++)
        work(engine, &engine->workers[t], ticket, &next);
    DM_TRY(first_failure(engine, error));
    *receipt = (dm_receipt){.ticket = *ticket, .seconds = dm_now() - start};
    for (int t = 0; t < engine->threads; t++)
        for (size_t unit = 0; unit < dm_ticket_units(ticket); unit++)
            dm_tally_add(&receipt->tallies[unit], &engine->workers[t].share.tallies[unit]);
    return DM_OK;
}
