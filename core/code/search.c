/* The search for the cyclic code of greatest diversity product.
 *
 * The search starts from the best known code, and improves that one entry at a time, as far as that
 * goes. Batches of the exhaustive walk then alternate with batches of guesses, which are random
 * codes and changes to the best code so far. A good code tightens the walk's bound, and is the
 * answer if time runs out. */
#include "core/code/cyclic.h"
#include "core/code/search_start.h"
#include "core/code/search_walk.h"
#include "core/code/searchers.h"
#include "ref/ref.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double BATCH_SECONDS = 0.02, REPORT_SECONDS = 0.1;

typedef struct {
    dm_design_options options;
    dm_searchers searchers;
    uint32_t best_cost;
    uint32_t bound; /* a job looks only for codes that cost less */
    dm_walk walk;
    dm_search_job *jobs; /* a batch */
    dm_search_result *results;
    uint16_t best[DM_MAX_ENTRIES];
    uint32_t guesses;
    size_t unpolished; /* the best code's entries that have not yet been searched on their own */
    double start, deadline;
    double covered; /* the share of the walk whose jobs have all been run */
} search;

/* Runs a batch of jobs, and keeps the best code.
 *
 * The clock decides when guesses are made, so a result must not depend on them. After a guess, the
 * bound is therefore one above the guess's cost, and the walk still finds any code that equals it.
 * A proven code is thus always the walk's first code of the least cost. */
static dm_status run_batch(search *s, size_t count, size_t span, bool guessing, dm_error *error)
{
    const dm_search_batch batch = {.jobs = s->jobs,
                                   .results = s->results,
                                   .count = count,
                                   .span = span,
                                   .bound = s->bound,
                                   .deadline = s->deadline};
    size_t finished;
    DM_TRY(dm_searchers_run(&s->searchers, batch, &finished, error));
    const size_t length = s->walk.entries - 2;
    for (size_t j = 0; j < finished; j++)
        if (s->results[j].cost < (guessing ? s->best_cost : s->bound)) {
            s->best_cost = s->results[j].cost;
            s->unpolished = guessing ? s->walk.entries : 0;
            s->bound = guessing ? s->best_cost + 1 : s->best_cost;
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
    const size_t entries = s->walk.entries;
    for (uint32_t i = 0; i < DM_COUNT(bits); i += 4)
        dm_ref_philox((const uint32_t[4]){s->guesses, i}, (const uint32_t[2]){0}, bits + i);
    const bool polishes = s->unpolished > 0;
    const size_t dropped = polishes ? entries - s->unpolished-- : bits[DM_MAX_ENTRIES] % entries;
    const size_t fresh = polishes ? 0 : s->guesses++ % entries;
    dm_search_job job = {0};
    for (size_t k = 0; k + 1 < entries; k++) {
        const uint16_t unit = k < fresh ? (uint16_t)(bits[k] % s->walk.unit_count)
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
    dm_searchers_describe(&s->searchers, &design);
    return design;
}

/* Runs one batch of guesses or of the walk, and adjusts the size `batch` to the device's speed. */
static dm_status advance(search *s, bool guessing, size_t *batch, dm_error *error)
{
    const size_t span = dm_max((1 << 20) / (s->walk.size * s->walk.unit_count), 1) * 8;
    const double start = dm_now();
    size_t count = 0;
    for (; count < *batch; count++)
        if (guessing)
            s->jobs[count] = guess(s);
        else if (!dm_walk_next(&s->walk, span, &s->jobs[count]))
            break;
    DM_TRY(run_batch(s, count, guessing ? 1 : dm_min(span, s->walk.unit_count), guessing, error));
    const double took = dm_now() - start;
    if (took < BATCH_SECONDS / 2)
        *batch = dm_min(2 * *batch, s->searchers.most_batch);
    else if (took > 2 * BATCH_SECONDS)
        *batch = dm_max(*batch / 2, s->searchers.least_batch);
    return DM_OK;
}

static dm_status explore(search *s, dm_code_design *design, dm_error *error)
{
    const dm_design_options *o = &s->options;
    const double start = dm_now();
    double guessed = 0, reported_at = start;
    size_t guess_batch = s->searchers.least_batch, walk_batch = s->searchers.least_batch;
    for (bool wanted = start < s->deadline; wanted && !s->walk.done;) {
        /* Guessing gets a twentieth of the time, or most of it when the walk cannot end in time. */
        const double before = dm_now(), spent = before - start;
        const bool hopeless =
            o->max_seconds > 0 && s->covered * o->max_seconds < 1e-2 * (spent - guessed);
        const bool is_due = s->unpolished || guessed <= (hopeless ? 0.9 : 0.05) * spent;
        const bool guessing = s->walk.entries > 3 && is_due;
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
    s->bound = first.cost + 1;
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
    DM_TRY(dm_searchers_open(&s->searchers, o, error));
    dm_walk_start(&s->walk, o->words, (size_t)o->entries);
    s->walk.done = o->entries == 1;
    s->jobs = calloc(s->searchers.most_batch, sizeof *s->jobs);
    s->results = calloc(s->searchers.most_batch, sizeof *s->results);
    if (!s->jobs || !s->results)
        return DM_OUT_OF_MEMORY(error);
    return take_starting_code(s, error);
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
    dm_searchers_close(&s->searchers);
    free(s->jobs);
    free(s->results);
    free(s);
    return status == DM_OK ? dm_give_struct(best, &design, sizeof design, first_size, error)
                           : status;
}
