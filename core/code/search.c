/* The search for the cyclic code of greatest diversity product.
 *
 * The search starts from the best known code, and improves that one entry at a time, as far as that
 * goes. Batches of the exhaustive walk then alternate with batches of guesses, which are random
 * codes and changes to the best code so far. A good code tightens the walk's bound, and is the
 * answer if time runs out. */
#include "core/backend/pool.h"
#include "core/backend/registry.h"
#include "core/code/cyclic.h"
#include "core/code/search_start.h"
#include "core/code/search_tables.h"
#include "core/code/search_walk.h"
#include "ref/ref.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BATCH = 1 << 14, JOBS_PER_MULTIPROCESSOR = 16 };
static const double BATCH_SECONDS = 0.02, REPORT_SECONDS = 0.1;

typedef struct {
    dm_design_options options;
    dm_device device;
    dm_pool *pool;
    size_t threads;
    size_t least_batch; /* the fewest jobs that occupy every thread, or the whole GPU */
    dm_search_args args;
    uint32_t best_cost;
    dm_walk walk;
    dm_search_job jobs[MAX_BATCH];
    dm_search_result results[MAX_BATCH];
    uint16_t best[DM_MAX_ENTRIES];
    uint32_t guesses;
    size_t unpolished; /* the best code's entries that have not yet been searched on their own */
    double start, deadline;
    double covered;         /* the share of the walk whose jobs have all been run */
    atomic_size_t next_job; /* the first job of the present batch that no thread has taken */
} search;

/* A batch's jobs can take far longer than those of the batch before. So a CPU takes them in pieces
 * of a few milliseconds at most, and takes no more after the deadline. */
static void work_off_jobs(void *context, int thread)
{
    search *s = context;
    const size_t count = s->args.count;
    const size_t share = s->threads == 1 ? count : dm_divide_up(count, 16 * s->threads);
    const size_t piece =
        dm_device_is_host(&s->device) ? dm_min(share, DM_MAX_CODE_SIZE / s->args.size) : count;
    for (size_t first;
         dm_now() < s->deadline && (first = atomic_fetch_add(&s->next_job, piece)) < count;) {
        dm_search_args args = s->args;
        args.count = dm_min(piece, count - first);
        args.jobs += first;
        args.results += first;
        s->device.backend->search(s->device.queue, &args);
    }
}

/* Runs a batch of jobs, and keeps the best code.
 *
 * The clock decides when guesses are made, so a result must not depend on them. After a guess, the
 * bound is therefore one above the guess's cost, and the walk still finds any code that equals it.
 * A proven code is thus always the walk's first code of the least cost. */
static dm_status run_batch(search *s, size_t count, bool guessing, dm_error *error)
{
    dm_device_upload(&s->device, (void *)s->args.jobs, s->jobs, count * sizeof *s->jobs);
    s->args.count = count;
    s->next_job = 0;
    dm_pool_run(s->pool, work_off_jobs, s);
    dm_device_download(&s->device, s->results, s->args.results, count * sizeof *s->results);
    DM_TRY(dm_device_finish(&s->device, error));
    const size_t length = s->args.entries - 2;
    const size_t finished = dm_min(s->next_job, count);
    for (size_t j = 0; j < finished; j++)
        if (s->results[j].cost < (guessing ? s->best_cost : s->args.bound)) {
            s->best_cost = s->results[j].cost;
            s->unpolished = guessing ? s->args.entries : 0;
            s->args.bound = guessing ? s->best_cost + 1 : s->best_cost;
            for (size_t k = 0; k < length + 2; k++)
                s->best[k] = k < length ? s->jobs[j].prefix[k] : s->results[j].last[k - length];
        }
    if (!guessing && finished == count)
        s->covered = dm_walk_covered(&s->walk);
    if (!guessing && finished < count)
        s->walk.done = false;
    return DM_OK;
}

/* Makes a job that varies the best code: it drops one entry, draws some of the others anew, and
 * leaves the last entry for the kernel to search. While the best code is unpolished, the job draws
 * none anew. */
static dm_search_job guess(search *s)
{
    uint32_t bits[DM_MAX_ENTRIES + 4];
    const size_t entries = s->args.entries;
    for (uint32_t i = 0; i < DM_COUNT(bits); i += 4)
        dm_ref_philox((const uint32_t[4]){s->guesses, i}, (const uint32_t[2]){0}, bits + i);
    const bool polishes = s->unpolished > 0;
    const size_t dropped = polishes ? entries - s->unpolished-- : bits[DM_MAX_ENTRIES] % entries;
    const size_t fresh = polishes ? 0 : s->guesses++ % entries;
    dm_search_job job = {0};
    for (size_t k = 0; k + 1 < entries; k++) {
        const uint16_t unit = k < fresh ? (uint16_t)(bits[k] % s->args.unit_count)
                                        : s->best[(dropped + 1 + k) % entries];
        if (k + 2 < entries)
            job.prefix[k] = unit;
        else
            job.first = unit;
    }
    job.end = (uint16_t)(job.first + 1);
    return job;
}

static int ascending(const void *a, const void *b)
{
    return (int)*(const uint32_t *)a - (int)*(const uint32_t *)b;
}

static dm_code_design summarise(const search *s)
{
    const dm_walk *walk = &s->walk;
    const uint32_t size = (uint32_t)walk->size;
    dm_code_design design = {.size = sizeof design,
                             .proven = walk->done,
                             .covered = walk->done ? 1 : s->covered,
                             .seconds = dm_now() - s->start};
    for (size_t k = 0; k < walk->entries; k++) {
        const uint32_t u = walk->units[s->best[k]] * walk->inverses[s->best[0]] % size;
        design.u[k] = (uint32_t)dm_min(u, size - u);
    }
    qsort(design.u, walk->entries, sizeof *design.u, ascending);
    design.diversity_product = dm_diversity_product(size, design.u, (int)walk->entries);
    return design;
}

/* Runs one batch of guesses or of the walk, and adjusts the size `batch` to the device's speed. */
static dm_status advance(search *s, bool guessing, size_t *batch, dm_error *error)
{
    const size_t span = dm_max((1 << 20) / (s->args.size * s->args.unit_count), 1) * 8;
    const double start = dm_now();
    s->args.span = guessing ? 1 : dm_min(span, s->args.unit_count);
    size_t count = 0;
    for (; count < *batch; count++)
        if (guessing)
            s->jobs[count] = guess(s);
        else if (!dm_walk_next(&s->walk, span, &s->jobs[count]))
            break;
    DM_TRY(run_batch(s, count, guessing, error));
    const double took = dm_now() - start;
    if (took < BATCH_SECONDS / 2)
        *batch = dm_min(2 * *batch, MAX_BATCH);
    else if (took > 2 * BATCH_SECONDS)
        *batch = dm_max(*batch / 2, s->least_batch);
    return DM_OK;
}

static dm_status explore(search *s, dm_code_design *design, dm_error *error)
{
    const dm_design_options *o = &s->options;
    const double start = dm_now();
    double guessed = 0, reported_at = start;
    size_t guess_batch = s->least_batch, walk_batch = s->least_batch;
    for (bool wanted = start < s->deadline; wanted && !s->walk.done;) {
        /* Guessing gets a twentieth of the time, or most of it when the walk cannot end in time. */
        const double before = dm_now(), spent = before - start;
        const bool hopeless =
            o->max_seconds > 0 && s->covered * o->max_seconds < 1e-2 * (spent - guessed);
        const bool is_due = s->unpolished || guessed <= (hopeless ? 0.9 : 0.05) * spent;
        const bool guessing = s->args.entries > 3 && is_due;
        DM_TRY(advance(s, guessing, guessing ? &guess_batch : &walk_batch, error));
        const double now = dm_now();
        guessed += guessing ? now - before : 0;
        wanted = now < s->deadline;
        if (o->progress && now - reported_at > REPORT_SECONDS) {
            *design = summarise(s);
            wanted &= o->progress(design, o->user);
            reported_at = dm_now();
        }
    }
    *design = summarise(s);
    return DM_OK;
}

/* The starting code counts as a guess, so the walk still finds any code that equals it. */
static dm_status take_starting_code(search *s, dm_error *error)
{
    dm_scored_code first;
    DM_TRY(dm_starting_code(&s->walk, s->deadline, &first, error));
    memcpy(s->best, first.entries, sizeof s->best);
    s->best_cost = first.cost;
    s->args.bound = first.cost + 1;
    s->unpolished = s->walk.entries;
    return DM_OK;
}

static dm_status prepare(search *s, dm_error *error)
{
    const dm_design_options *o = &s->options;
    if (o->entries < 1 || o->entries > DM_MAX_ENTRIES)
        return DM_REFUSE(error, "--tx: %d is not from 1 to %d", o->entries, DM_MAX_ENTRIES);
    if (o->words < 2 || o->words > DM_MAX_CODE_SIZE)
        return DM_REFUSE(error, "--size: %u is not from 2 to %d", o->words, DM_MAX_CODE_SIZE);
    if (!(o->max_seconds >= 0))
        return DM_REFUSE(error, "--max-seconds: %g is not a positive time", o->max_seconds);
    s->start = dm_now();
    s->deadline = o->max_seconds > 0 ? s->start + o->max_seconds : (double)INFINITY;
    DM_TRY(dm_device_open(&s->device, o->backend, o->device, error));
    DM_TRY(dm_pool_open(&s->device, o->threads, &s->pool, error));
    s->threads = (size_t)dm_pool_threads(s->pool);
    const size_t multiprocessors = (size_t)dm_device_describe(&s->device).multiprocessors;
    s->least_batch = dm_max(s->threads, JOBS_PER_MULTIPROCESSOR * multiprocessors);
    dm_walk_start(&s->walk, o->words, (size_t)o->entries);
    s->walk.done = o->entries == 1;
    dm_search_tables(&s->device, o->words, (size_t)o->entries, true, &s->args);
    DM_TRY(take_starting_code(s, error));
    s->args.jobs = dm_device_allocate(&s->device, sizeof s->jobs);
    s->args.results = dm_device_allocate(&s->device, sizeof s->results);
    return dm_device_finish(&s->device, error);
}

dm_status dm_design_code(const dm_design_options *options, dm_code_design *best, dm_error *error)
{
    if (!options || !best)
        return DM_NULL_ARGUMENT(error);
    const size_t first_size = DM_SIZE_THROUGH(dm_code_design, seconds);
    dm_code_design design = {0};
    DM_TRY(dm_give_struct(best, &design, sizeof design, first_size,
                          error)); /* checks the size of `best` before a long search */
    search *s = calloc(1, sizeof *s);
    if (!s)
        return DM_OUT_OF_MEMORY(error);
    dm_status status = dm_take_struct(&s->options, sizeof s->options, options,
                                      DM_SIZE_THROUGH(dm_design_options, user), error);
    if (status == DM_OK)
        status = prepare(s, error);
    if (status == DM_OK)
        status = explore(s, &design, error);
    dm_pool_close(s->pool);
    dm_device_close(&s->device);
    free(s);
    return status == DM_OK ? dm_give_struct(best, &design, sizeof design, first_size, error)
                           : status;
}
