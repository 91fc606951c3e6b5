/* How long a caller waits for some work on a code: its limit of time, and its `progress` function,
 * which may also end the work. */
#ifndef DM_CORE_CODE_PATIENCE_H
#define DM_CORE_CODE_PATIENCE_H

#include "core/base/util.h"

typedef struct {
    double max_seconds;                        /* 0 for no limit */
    bool (*progress)(double done, void *user); /* may be NULL */
    void *user;
    double started_at, reported_at;
} dm_patience;

/* Returns `patience` with its clock started. */
static inline dm_patience dm_patience_begin(dm_patience patience)
{
    patience.started_at = patience.reported_at = dm_now();
    return patience;
}

/* Returns whether the work may go on. Now and then it reports `done`, the share of the work that is
 * done, to the caller. */
static inline bool dm_patience_lasts(dm_patience *patience, double done)
{
    const double report_seconds = 0.05, now = dm_now();
    if (patience->max_seconds > 0 && now - patience->started_at >= patience->max_seconds)
        return false;
    if (!patience->progress || now - patience->reported_at < report_seconds)
        return true;
    patience->reported_at = now;
    return patience->progress(done, patience->user);
}

#endif
