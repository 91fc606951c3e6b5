#include "core/sim/engine.h"
#include "core/backend/generator.h"
#include "core/backend/registry.h"
#include "core/base/option.h"
#include "core/sim/sweep.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

dm_status dm_engine_failure(const dm_engine *engine, dm_error *error)
{
    for (int t = 0; t < engine->threads; t++)
        if (engine->workers[t].status != DM_OK)
            return DM_FAIL(error, engine->workers[t].status, "%s",
                           engine->workers[t].error.message);
    return DM_OK;
}

typedef struct {
    dm_engine *engine;
    const dm_link *link;
    const dm_ber_options *options;
    dm_device device;
    dm_form form;
    dm_method method;
    dm_generator generator;
} opening;

/* Opens one thread's chain. A freshly opened host device holds no memory, so each thread can take a
 * copy of it. */
static void open_worker(void *context, int thread)
{
    const opening *o = context;
    const uint64_t max_bits = o->options->max_bits;
    dm_chain_options tile = {
        .max_blocks =
            max_bits ? dm_divide_up(max_bits, o->link->bits_per_frame * DM_LANES) : SIZE_MAX,
        .form = o->form,
        .generator = o->generator};
    if (dm_is_sampled(o->method))
        tile = (dm_chain_options){.max_blocks = 1, .form = DM_FORM_STAGED}; /* no frame will run */
    dm_worker *w = &o->engine->workers[thread];
    dm_device own = o->device;
    w->workspace = (dm_workspace){.tallies = dm_device_allocate(&own, sizeof w->share.tallies)};
    w->status = dm_chain_open(&w->workspace.chain, o->link, own, tile, &w->error);
    w->workspace.chain.timed = o->options->time_stages;
}

static dm_status allocate_workers(dm_engine *engine, const dm_device *device, int wanted,
                                  dm_error *error)
{
    DM_TRY(dm_pool_open(device, wanted, &engine->pool, error));
    const int threads = dm_pool_threads(engine->pool);
    engine->workers = aligned_alloc(_Alignof(dm_worker), (size_t)threads * sizeof(dm_worker));
    if (!engine->workers)
        return DM_OUT_OF_MEMORY(error);
    engine->threads = threads;
    return DM_OK;
}

static dm_status read_form(const dm_ber_options *options, dm_form *form, dm_error *error)
{
    int chosen = DM_FORM_AUTO;
    if (options->form)
        DM_TRY(dm_choose_name("--form", options->form, dm_form_name, &chosen, error));
    if (options->time_stages && chosen == DM_FORM_FUSED)
        return DM_REFUSE(error, "--stages does not apply to --form fused, which has one stage");
    *form = options->time_stages ? DM_FORM_STAGED : (dm_form)chosen;
    return DM_OK;
}

static dm_status prepare(opening *o, dm_error *error)
{
    DM_TRY(read_form(o->options, &o->form, error));
    DM_TRY(dm_method_of(o->options, &o->method, error));
    DM_TRY(dm_choose_generator(o->options->rng, &o->generator, error));
    return allocate_workers(o->engine, &o->device, o->options->threads, error);
}

dm_status dm_engine_open_on(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                            dm_device device, dm_error *error)
{
    *engine = (dm_engine){.gpu = dm_device_describe(&device),
                          .seed = options->seed,
                          .shard_index = (uint64_t)options->shard_index,
                          .shard_count = dm_max((uint64_t)options->shard_count, 1)};
    opening o = {.engine = engine, .link = link, .options = options, .device = device};
    const dm_status status = prepare(&o, error);
    if (status != DM_OK) {
        dm_device_close(&o.device);
        return status;
    }
    dm_pool_run(engine->pool, open_worker, &o);
    return dm_engine_failure(engine, error);
}

dm_status dm_engine_open(dm_engine *engine, const dm_link *link, const dm_ber_options *options,
                         dm_error *error)
{
    dm_device device;
    *engine = (dm_engine){0};
    DM_TRY(dm_device_open(&device, options->backend, options->device, error));
    return dm_engine_open_on(engine, link, options, device, error);
}

float dm_noise_variance_at(double snr_db)
{
    return (float)pow(10, -snr_db / 10);
}

void dm_engine_close(dm_engine *engine)
{
    for (int t = 0; t < engine->threads; t++) {
        dm_sampler_close(&engine->workers[t].workspace.sampler);
        dm_chain_close(&engine->workers[t].workspace.chain);
    }
    dm_plan_close(&engine->plan);
    dm_pool_close(engine->pool);
    free(engine->workers);
    *engine = (dm_engine){0};
}

uint64_t dm_engine_quantum(const dm_engine *engine, dm_method method)
{
    const dm_workspace *workspace = &engine->workers[0].workspace;
    const size_t tile =
        dm_is_sampled(method) ? dm_max(workspace->sampler.capacity, 1) : workspace->chain.filling;
    return (uint64_t)engine->threads * tile;
}

dm_status dm_engine_plan(dm_engine *engine, double snr_db, dm_watch watch, dm_plan **plan,
                         dm_error *error)
{
    if (!engine->plan.link)
        DM_TRY(dm_plan_open(&engine->plan, dm_engine_chain(engine)->link, engine->pool, error));
    dm_plan_set_snr(&engine->plan, snr_db);
    engine->plan.watch = watch;
    *plan = &engine->plan;
    return DM_OK;
}

typedef struct {
    const dm_engine *engine;
    const dm_ticket *ticket;
    atomic_uint_fast64_t next; /* the first block that no thread has taken */
} shared_ticket;

/* A ticket's blocks from `first` up to `end`, which are simulated `tile` blocks at a time. */
typedef struct {
    uint64_t first, end, tile;
} block_range;

static void work_off(const dm_engine *engine, dm_workspace *workspace, const dm_ticket *ticket,
                     block_range range)
{
    dm_frames frames = {.stream = {.seed = engine->seed,
                                   .block_step = engine->shard_count * DM_LANES,
                                   .generator = ticket->generator},
                        .noise_variance = dm_noise_variance_at(ticket->snr_db),
                        .tallies = workspace->tallies,
                        .shift = ticket->shift};
    for (uint64_t at = range.first; at < range.end; at += frames.blocks) {
        /* Shard I of N has the blocks I, I + N, I + 2 N, ... */
        const uint64_t block = (ticket->first + at) * engine->shard_count + engine->shard_index;
        frames.blocks = dm_min(range.tile, range.end - at);
        frames.stream.first_frame = block * DM_LANES;
        frames.first_block = at;
        dm_estimator_of(ticket->method)->add(workspace, &frames);
    }
}

/* Takes ranges of the ticket's blocks until none is left. The ranges are short enough for the
 * threads to end together, and long enough that threads rarely contend for the counter. */
static void work(void *context, int thread)
{
    shared_ticket *shared = context;
    const dm_engine *engine = shared->engine;
    const dm_ticket *ticket = shared->ticket;
    const dm_estimator *estimator = dm_estimator_of(ticket->method);
    dm_worker *w = &engine->workers[thread];
    w->workspace.sampling =
        (dm_sampling){.plan = &engine->plan,
                      .tilt = engine->plan.tilts ? engine->plan.tilts[thread] : NULL,
                      .exponent = ticket->exponent};
    w->workspace.sums = w->share.tallies;
    const uint64_t tile = estimator->begin(&w->workspace, dm_ticket_units(ticket));
    const uint64_t length = tile * (1 + ticket->blocks / (256 * tile * (uint64_t)engine->threads));
    while (true) {
        const uint64_t first = atomic_fetch_add(&shared->next, length);
        if (first >= ticket->blocks)
            break;
        const block_range range = {
            .first = first, .end = dm_min(first + length, ticket->blocks), .tile = tile};
        work_off(engine, &w->workspace, ticket, range);
    }
    if (estimator->end)
        estimator->end(&w->workspace, dm_ticket_units(ticket));
    w->status = dm_device_finish(&w->workspace.chain.device, &w->error);
}

dm_status dm_engine_run(dm_engine *engine, const dm_ticket *ticket, dm_receipt *receipt,
                        dm_error *error)
{
    const double start = dm_now();
    dm_pool_run(engine->pool, work, &(shared_ticket){.engine = engine, .ticket = ticket});
    DM_TRY(dm_engine_failure(engine, error));
    engine->blocks_done += ticket->blocks;
    *receipt = (dm_receipt){.ticket = *ticket, .seconds = dm_now() - start};
    for (int t = 0; t < engine->threads; t++)
        for (size_t unit = 0; unit < dm_ticket_units(ticket); unit++)
            dm_tally_add(&receipt->tallies[unit], &engine->workers[t].share.tallies[unit]);
    return DM_OK;
}
