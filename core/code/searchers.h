/* The threads that run the code search's jobs: all of a CPU's, or one for each GPU.
 *
 * A job's result depends only on the job and on the batch's bound. So the threads take a batch's
 * jobs in pieces, as fast as each can, and a slower GPU takes fewer. */
#ifndef DM_CORE_CODE_SEARCHERS_H
#define DM_CORE_CODE_SEARCHERS_H

#include "core/backend/devices.h"
#include "core/backend/pool.h"
#include "diffmimo/code.h"

/* A CPU or one GPU, with its own copy of the search's tables. */
typedef struct {
    dm_device device;
    dm_search_args args;
    size_t least_jobs; /* the fewest jobs that occupy all of it */
    dm_design_gpu record;
    dm_status status;
    dm_error error;
} dm_searcher;

typedef struct {
    dm_searcher at[DM_MOST_GPUS];
    size_t count;
    dm_pool *pool;
    dm_listener listener;
    size_t least_batch,
        most_batch; /* the fewest jobs that occupy them all, and the most they take */
} dm_searchers;

/* Opens the devices that `options` ask for. Close the searchers even if this fails. */
dm_status dm_searchers_open(dm_searchers *searchers, const dm_design_options *options,
                            dm_error *error);
void dm_searchers_close(dm_searchers *searchers);

typedef struct {
    const dm_search_job *jobs;
    dm_search_result *results;
    size_t count;
    size_t span;     /* the most values of the last entry but one that a job covers */
    uint32_t bound;  /* a job looks only for codes that cost less */
    double deadline; /* no job is begun after this time */
} dm_search_batch;

/* Runs a batch, and stores in *finished how many of its first jobs are done. If one of several GPUs
 * fails, the others run the batch again. */
dm_status dm_searchers_run(dm_searchers *searchers, dm_search_batch batch, size_t *finished,
                           dm_error *error);

/* Fills in the back end and the GPUs of a design. */
void dm_searchers_describe(const dm_searchers *searchers, dm_code_design *design);

#endif
