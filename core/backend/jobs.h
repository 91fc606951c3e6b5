/* Runs many small jobs on a pool's threads. The jobs are done in slices of some hundredths of a
 * second. Between two slices, the calling thread can show progress, or stop the jobs. */
#ifndef DM_CORE_BACKEND_JOBS_H
#define DM_CORE_BACKEND_JOBS_H

#include "core/backend/pool.h"

typedef struct {
    /* How far a long computation has got. */
    double share_done;
    double seconds_left; /* at the pace so far; infinite until that pace is known */
} dm_advance;

/* A watch decides whether a long computation goes on. A watch that is all zeros never stops it. */
typedef struct {
    bool (*goes_on)(void *context, dm_advance advance);
    void *context;
} dm_watch;

typedef struct {
    void (*job)(void *context, size_t index, int thread);
    void *context;
    size_t first, end; /* the jobs to do are those from index `first` up to `end` */
    size_t total;      /* the end of the whole computation, for progress, if that is past `end` */
} dm_jobs;

/* Does the jobs in any order, and asks the watch before each slice. Returns an index such that
 * every job below it is done, and no other job is. That index is `end`, unless the watch stopped
 * the jobs. */
size_t dm_run_jobs(dm_pool *pool, dm_jobs jobs, dm_watch watch);

#endif
