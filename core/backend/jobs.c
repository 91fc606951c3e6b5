#include "core/backend/jobs.h"

#include <math.h>
#include <stdatomic.h>

static const double SLICE_SECONDS = 0.04;
/* A thread takes as many jobs at once as last about this long. Threads then rarely contend for the
 * counter of jobs, and still end a slice together. */
static const double BATCH_SECONDS = 2e-4;
/* The time that is left is not estimated until the jobs have run for this long. */
static const double PACE_SECONDS = 0.25;

typedef struct {
    dm_jobs jobs;
    double ends_at;
    atomic_size_t next; /* the first job that no thread has taken */
} slice;

static void take_jobs(void *context, int thread)
{
    slice *s = context;
    size_t batch = 1;
    for (double now = dm_now(); true;) {
        const size_t first = atomic_fetch_add(&s->next, batch);
        const size_t end = dm_min(first + batch, s->jobs.end);
        for (size_t index = first; index < end; index++)
            s->jobs.job(s->jobs.context, index, thread);
        const double before = now;
        now = dm_now();
        if (end == s->jobs.end || now >= s->ends_at)
            return;
        if (now - before < BATCH_SECONDS / 2)
            batch *= 2;
    }
}

static dm_advance advance_of(dm_jobs jobs, size_t done, double seconds)
{
    const size_t total = dm_max(jobs.total, jobs.end);
    dm_advance advance = {.share_done = (double)done / (double)total, .seconds_left = INFINITY};
    if (seconds >= PACE_SECONDS && done > jobs.first)
        advance.seconds_left = seconds * (double)(total - done) / (double)(done - jobs.first);
    return advance;
}

size_t dm_run_jobs(dm_pool *pool, dm_jobs jobs, dm_watch watch)
{
    const double start = dm_now();
    size_t done = jobs.first;
    while (done < jobs.end) {
        if (watch.goes_on &&
            !watch.goes_on(watch.context, advance_of(jobs, done, dm_now() - start)))
            break;
        slice s = {.jobs = jobs, .ends_at = dm_now() + SLICE_SECONDS, .next = done};
        dm_pool_run(pool, take_jobs, &s);
        done = dm_min(s.next, jobs.end);
    }
    return done;
}
