/* A sampler runs the trials of importance sampling on one back end. The host tilts each trial's
 * distribution in double precision, and the kernels draw from that distribution, detect and weigh.
 * Each trial takes the place of one frame in the tile. */
#ifndef DM_CORE_SIM_SAMPLING_SAMPLER_H
#define DM_CORE_SIM_SAMPLING_SAMPLER_H

#include "core/link/chain/detector.h"
#include "core/sim/sampling/plan.h"

typedef struct {
    size_t capacity; /* the most blocks in a tile; 0 until the sampler is opened */
    dm_view setting; /* each trial's tilts, slope and rival, as the kernels take them */
    dm_view draws, earlier, later, sums;
    dm_detector_arrays detector;
    dm_cell *staging; /* device memory through which the settings reach the tile; NULL on a host */

    /* These arrays are on the host, and have an entry for each trial of a tile. */
    dm_cell *settings;
    double *log_bounds;
    float *weights;
} dm_sampler;

/* Allocates a sampler that uses the chain's device, code and detector. A failure shows in
 * dm_device_finish. */
void dm_sampler_open(dm_sampler *sampler, dm_chain *chain);
void dm_sampler_close(dm_sampler *sampler);

typedef struct {
    const dm_plan *plan;
    dm_tilt *tilt; /* the tilt that this thread works in */
    int exponent;  /* the point's scores are added in units of 2^exponent */
} dm_sampling;

/* Runs a tile of trials, and adds the scores of block b to sums[(first_block + b) >> shift]. */
void dm_sampler_run(dm_sampler *sampler, dm_chain *chain, const dm_sampling *how,
                    const dm_frames *frames, dm_tally *sums);

#endif
