/* An estimator turns frames into sums, and says when a point has enough of them. The sums are those
 * of dm_counters, so tickets, ranks, shards and checkpoints serve every estimator alike. */
#ifndef DM_CORE_SIM_ESTIMATOR_H
#define DM_CORE_SIM_ESTIMATOR_H

#include "core/results/point.h"
#include "core/sim/caveats/culprits.h"
#include "core/sim/sampling/sampler.h"

typedef struct {
    uint64_t most_errors; /* the errors that a frame can have: its data bits, or its data words */
    dm_measures measures;
    /* The limits at which a point ends. A limit of zero is off, except for max_blocks. */
    uint64_t min_frame_errors, max_blocks;
    double max_seconds, min_ber, precision;
} dm_limits;

/* The memory and the state that one thread simulates with. */
typedef struct {
    dm_chain chain;
    dm_tally *tallies; /* on the device; the sums that the tally kernel adds to */
    dm_sampler sampler;
    dm_sampling sampling;
    dm_tally *sums;        /* on the host; the estimator's output */
    dm_culprits *culprits; /* the run's own, for a link with a user's gains; otherwise NULL */
} dm_workspace;

typedef struct {
    /* Clears the first `sums` sums of the workspace, and returns the most blocks that `add` takes
     * at once. */
    size_t (*begin)(dm_workspace *workspace, size_t sums);
    /* Simulates some frames, and adds them to the sums. */
    void (*add)(dm_workspace *workspace, const dm_frames *frames);
    /* Queues the copy of the sums to workspace->sums, where they are after the next
     * dm_device_finish. May be NULL. */
    void (*end)(dm_workspace *workspace, size_t sums);
    /* Says which limit has ended a point, or DM_UNFINISHED. It must decide from the sums alone, so
     * that a run can be repeated, and it must end a point that has reached max_blocks. */
    dm_stop (*verdict)(const dm_limits *limits, const dm_point_counts *counts);
} dm_estimator;

/* The counting estimator runs the link and counts its errors. The importance estimator samples
 * errors from a tilted distribution, and weighs them. */
extern const dm_estimator dm_counting_estimator, dm_importance_estimator;

static inline const dm_estimator *dm_estimator_of(dm_method method)
{
    switch (method) {
    case DM_COUNTING:
    case DM_EITHER_METHOD: return &dm_counting_estimator;
    case DM_IMPORTANCE: return &dm_importance_estimator;
    }
    __builtin_unreachable();
}

#endif
