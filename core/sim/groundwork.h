/* A point's groundwork is its work besides frames: choosing its method, planning its sampling, and
 * finding its union bound. Each of these tasks shows progress, stops on request, and counts toward
 * the point's time limit.
 *
 * The plan may take all of the point's time, but is given up as soon as its pace shows that it will
 * not be done. The bound gets half of the time that is then left before the frames, and whatever
 * time the frames leave over. */
#ifndef DM_CORE_SIM_GROUNDWORK_H
#define DM_CORE_SIM_GROUNDWORK_H

#include "core/sim/engine.h"
#include "core/sim/sampling/bound.h"

typedef struct {
    /* The caller sets the fields down to `context`, and zeroes the rest. */
    dm_engine *engine;
    dm_point_counts *counts;
    dm_method method; /* the run's method, which may be DM_EITHER_METHOD */
    double precision;
    bool wants_bound;
    double deadline; /* when the point's time ends, on the clock of dm_now; infinite if never */
    /* Shows the task's progress, and returns false to interrupt the run. */
    bool (*report)(void *context, const char *task, dm_advance advance);
    void *context;

    bool interrupted;
    bool lacks_plan; /* a resumed sampled point had no time for its plan, and cannot go on */

    dm_plan *plan;
    dm_union_bound bound;
    const char *task;
    double task_deadline;
} dm_groundwork;

/* Does the work that comes before a point's frames. A point that already has frames keeps its
 * method, and the unit in which its scores are added. */
dm_status dm_groundwork_begin(dm_groundwork *work, dm_error *error);
/* Gives an unfinished bound the time that the point's frames have left over. */
dm_status dm_groundwork_finish(dm_groundwork *work, dm_error *error);
/* Frees the groundwork's memory. Call it however the point ended. */
void dm_groundwork_close(dm_groundwork *work);

#endif
