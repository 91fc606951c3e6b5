/* Runs trials on one back end. The host tilts each trial's distribution in double precision, and
 * the kernels draw from it, detect and weigh. A trial is a frame: a lane of the tile. */
#ifndef DM_CORE_SIM_SAMPLING_SAMPLER_H
#define DM_CORE_SIM_SAMPLING_SAMPLER_H

#include "core/link/chain/detector.h"
#include "core/sim/sampling/plan.h"

typedef struct {
    size_t capacity; /* blocks in a tile; 0 until it is opened */
    dm_view setting; /* of each trial: its tilts, its slope and its rival */
    dm_view draws, earlier, later, sums;
    dm_detector_arrays detector;
    dm_cell *staging; /* on a device, for the settings as plain arrays */

    /* On the host, for each trial of a tile. */
    dm_cell *settings;
    double *log_bounds;
    float *weights;
} dm_sampler;

/* It uses the chain's device, code and detector. A failure shows in dm_device_finish. */
void dm_sampler_open(dm_sampler *sampler, dm_chain *chain);
void dm_sampler_close(dm_sampler *sampler);

typedef struct {
    const dm_plan *plan;
    dm_tilt *tilt; /* this thread's */
    int exponent;  /* the point's scores are added in units of 2^exponent */
} dm_sampling;

/* Adds the scores of these trials to the sums, as the tally kernel adds errors. */
void dm_sampler_run(dm_sampler *sampler, dm_chain *chain, const dm_sampling *how,
                    const dm_frames *frames, dm_tally *sums);

#endif
