#include "core/sim/estimator.h"

#include <string.h>

static size_t begin(dm_workspace *workspace, size_t sums)
{
    if (!workspace->sampler.capacity)
        dm_sampler_open(&workspace->sampler, &workspace->chain);
    memset(workspace->sums, 0, sums * sizeof(dm_tally));
    return workspace->sampler.capacity;
}

static void add(dm_workspace *workspace, const dm_frames *frames)
{
    if (!workspace->chain.device.exhausted)
        dm_sampler_run(&workspace->sampler, &workspace->chain, &workspace->sampling, frames,
                       workspace->sums);
}

static dm_stop verdict(const dm_limits *limits, const dm_point_counts *counts)
{
    const bool trusted = counts->blocks * DM_LANES >= DM_LEAST_TRIALS;
    if (trusted && limits->precision > 0 && dm_point_underflows(counts))
        return DM_UNDERFLOW;
    if (trusted && dm_point_precision(counts, limits->most_errors) <= limits->precision)
        return DM_PRECISION;
    if (counts->blocks >= limits->max_blocks || dm_tally_reaches(&counts->tally, 62))
        return DM_MAX_BITS;
    if (trusted && dm_point_interval(counts, limits->most_errors).high < limits->min_ber)
        return DM_MIN_BER;
    return DM_UNFINISHED;
}

const dm_estimator dm_importance_estimator = {.begin = begin, .add = add, .verdict = verdict};
