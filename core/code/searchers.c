#include "core/code/searchers.h"
#include "core/code/cyclic.h"
#include "core/code/search_tables.h"

#include <stdatomic.h>

enum { MOST_JOBS_OF_DEVICE = 1 << 14, JOBS_PER_MULTIPROCESSOR = 16 };

static bool is_on_cpu(const dm_searchers *searchers)
{
    return dm_device_is_host(&searchers->at[0].device);
}

static void set_up(dm_searcher *s, const dm_design_options *options, size_t cpu_threads)
{
    dm_device *device = &s->device;
    const dm_device_info gpu = dm_device_describe(device);
    const size_t to_fill = JOBS_PER_MULTIPROCESSOR * (size_t)gpu.multiprocessors;
    s->least_jobs = dm_min(dm_max(cpu_threads, to_fill), MOST_JOBS_OF_DEVICE);
    s->record.device = device->index;
    dm_format(s->record.name, sizeof s->record.name, "%s", gpu.name);
    dm_search_tables(device, options->words, (size_t)options->entries, true, &s->args);
    if (!dm_device_is_host(device)) {
        s->args.jobs = dm_device_allocate(device, MOST_JOBS_OF_DEVICE * sizeof *s->args.jobs);
        s->args.results = dm_device_allocate(device, MOST_JOBS_OF_DEVICE * sizeof *s->args.results);
    }
    s->status = dm_device_finish(device, &s->error);
}

/* Tells of each searcher that has newly failed, and sets *any_new if there is one. The search fails
 * with its last searcher. */
static dm_status note_failures(dm_searchers *searchers, bool *any_new, dm_error *error)
{
    size_t left = 0;
    for (size_t i = 0; i < searchers->count; i++)
        left += !searchers->at[i].record.has_failed;
    *any_new = false;
    for (size_t i = 0; i < searchers->count; i++) {
        dm_searcher *s = &searchers->at[i];
        if (s->status == DM_OK || s->record.has_failed)
            continue;
        s->record.has_failed = *any_new = true;
        if (--left == 0)
            return DM_FAIL(error, s->status, "%s", s->error.message);
        dm_tell_of_failed_gpu(searchers->listener, s->record.device, s->record.name, &s->error);
    }
    return DM_OK;
}

dm_status dm_searchers_open(dm_searchers *searchers, const dm_design_options *options,
                            dm_error *error)
{
    const dm_devices_request request = {.backend = options->backend,
                                        .device = options->device,
                                        .devices = options->devices,
                                        .threads = options->threads};
    dm_devices devices;
    searchers->listener = (dm_listener){.warn = options->warn, .user = options->user};
    DM_TRY(dm_devices_open(&devices, request, searchers->listener, error));
    for (; searchers->count < devices.count; searchers->count++)
        searchers->at[searchers->count].device = devices.at[searchers->count];
    if (devices.count > 1)
        DM_TRY(dm_pool_open_for_gpus(devices.count, &searchers->pool, error));
    else
        DM_TRY(dm_pool_open(&devices.at[0], options->threads, &searchers->pool, error));
    const size_t cpu_threads = is_on_cpu(searchers) ? (size_t)dm_pool_threads(searchers->pool) : 1;
    for (size_t i = 0; i < searchers->count; i++) {
        set_up(&searchers->at[i], options, cpu_threads);
        searchers->least_batch += searchers->at[i].least_jobs;
    }
    searchers->most_batch = searchers->count * MOST_JOBS_OF_DEVICE;
    bool any_failed;
    return note_failures(searchers, &any_failed, error);
}

void dm_searchers_close(dm_searchers *searchers)
{
    dm_pool_close(searchers->pool);
    for (size_t i = 0; i < searchers->count; i++)
        dm_device_close(&searchers->at[i].device);
}

typedef struct {
    dm_searchers *searchers;
    dm_search_batch batch;
    atomic_size_t next_job; /* the first job that no thread has taken */
} shared_batch;

/* The jobs that a thread takes at once. A batch's jobs can take far longer than those of the batch
 * before, so a CPU takes pieces of a few milliseconds at most. A GPU takes a fraction of its share
 * by size, which leaves the rest to go by speed. */
static size_t piece_of(const dm_searchers *searchers, const dm_searcher *s, size_t count)
{
    const size_t threads = (size_t)dm_pool_threads(searchers->pool);
    if (is_on_cpu(searchers)) {
        const size_t share = threads == 1 ? count : dm_divide_up(count, 16 * threads);
        return dm_min(share, DM_MAX_CODE_SIZE / s->args.size);
    }
    const size_t share = count * s->least_jobs / searchers->least_batch;
    return threads == 1 ? count : dm_min(dm_max(share / 4, s->least_jobs), MOST_JOBS_OF_DEVICE);
}

/* Returns whether the searcher still works. */
static bool run_piece(dm_searcher *s, const dm_search_batch *batch, size_t first, size_t count)
{
    dm_device *device = &s->device;
    dm_search_args args = s->args;
    args.count = count;
    args.span = batch->span;
    args.bound = batch->bound;
    if (dm_device_is_host(device)) {
        args.jobs = batch->jobs + first;
        args.results = batch->results + first;
        device->backend->search(device->queue, &args);
        return true;
    }
    dm_device_upload(device, (void *)args.jobs, batch->jobs + first, count * sizeof *args.jobs);
    device->backend->search(device->queue, &args);
    dm_device_download(device, batch->results + first, args.results, count * sizeof *args.results);
    s->status = dm_device_finish(device, &s->error);
    s->record.jobs += s->status == DM_OK ? count : 0;
    return s->status == DM_OK;
}

static void work_off_jobs(void *context, int thread)
{
    shared_batch *shared = context;
    const dm_search_batch *batch = &shared->batch;
    dm_searchers *searchers = shared->searchers;
    dm_searcher *s = &searchers->at[is_on_cpu(searchers) ? 0 : thread];
    const size_t piece = piece_of(searchers, s, batch->count);
    for (bool works = s->status == DM_OK; works && dm_now() < batch->deadline;) {
        const size_t first = atomic_fetch_add(&shared->next_job, piece);
        if (first >= batch->count)
            return;
        works = run_piece(s, batch, first, dm_min(piece, batch->count - first));
    }
}

dm_status dm_searchers_run(dm_searchers *searchers, dm_search_batch batch, size_t *finished,
                           dm_error *error)
{
    for (bool has_gaps = true; has_gaps;) {
        shared_batch shared = {.searchers = searchers, .batch = batch};
        dm_pool_run(searchers->pool, work_off_jobs, &shared);
        *finished = dm_min(shared.next_job, batch.count);
        DM_TRY(note_failures(searchers, &has_gaps, error));
    }
    return DM_OK;
}

void dm_searchers_describe(const dm_searchers *searchers, dm_code_design *design)
{
    design->backend = searchers->at[0].device.backend->name;
    design->gpu_count = is_on_cpu(searchers) ? 0 : searchers->count;
    for (size_t i = 0; i < design->gpu_count; i++)
        design->gpus[i] = searchers->at[i].record;
}
