#include "core/link/chain/run.h"
#include "core/sim/estimator.h"

/* With fewer frame errors than this, the width of a point's interval is too uncertain to stop
 * on. */
enum { LEAST_FRAME_ERRORS = 32 };
/* Every frame tells something of the information, and this many tell enough of its spread. */
enum { LEAST_FRAMES_OF_INFORMATION = 512 };

static size_t begin(dm_workspace *workspace, size_t sums)
{
    dm_device_zero(&workspace->chain.device, workspace->tallies, sums * sizeof(dm_tally));
    return workspace->chain.capacity;
}

static void add(dm_workspace *workspace, const dm_frames *frames)
{
    dm_chain_run(&workspace->chain, frames);
    if (workspace->culprits)
        dm_culprits_add(workspace->culprits, &workspace->chain);
}

static void end(dm_workspace *workspace, size_t sums)
{
    dm_device_download(&workspace->chain.device, workspace->sums, workspace->tallies,
                       sums * sizeof(dm_tally));
}

static bool is_precise(const dm_limits *limits, const dm_point_counts *counts)
{
    const dm_measures measures = limits->measures;
    const bool is_of_errors = measures.blocks_per_frame || !measures.has_information;
    const bool knows_width = is_of_errors
                                 ? counts->tally.frame_errors >= LEAST_FRAME_ERRORS
                                 : counts->blocks * DM_LANES >= LEAST_FRAMES_OF_INFORMATION;
    return knows_width &&
           dm_point_measured_precision(counts, limits->most_errors, measures) <= limits->precision;
}

static dm_stop verdict(const dm_limits *limits, const dm_point_counts *counts)
{
    const dm_tally *tally = &counts->tally;
    if (limits->min_frame_errors && tally->frame_errors >= limits->min_frame_errors)
        return DM_FRAME_ERRORS;
    if (limits->precision > 0 && is_precise(limits, counts))
        return DM_PRECISION;
    if (counts->blocks >= limits->max_blocks || dm_tally_reaches(tally, 62))
        return DM_MAX_BITS;
    if (limits->min_ber > 0 &&
        dm_point_interval(counts, limits->most_errors).high < limits->min_ber)
        return DM_MIN_BER;
    return DM_UNFINISHED;
}

const dm_estimator dm_counting_estimator = {
    .begin = begin, .add = add, .end = end, .verdict = verdict};
