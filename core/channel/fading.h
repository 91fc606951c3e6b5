/* A fading process, as real weights[times][rank] on independent draws, and its limits. */
#ifndef DM_CORE_CHANNEL_FADING_H
#define DM_CORE_CHANNEL_FADING_H

#include "core/base/util.h"
#include "diffmimo/kernels.h"

enum { DM_MAX_COHERENCE = 1000000, DM_MAX_HALF_WIDTH = 4096 };
/* A Clarke process must have at most DM_MAX_RANK instants, or else span at most
 * DM_MAX_DOPPLER_CYCLES cycles of its Doppler frequency. */
enum { DM_MAX_RANK = 64, DM_MAX_DOPPLER_CYCLES = 16 };

struct dm_fading {
    size_t times, rank;
    float weights[];
};

#endif
