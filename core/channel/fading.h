#ifndef DM_CORE_CHANNEL_FADING_H
#define DM_CORE_CHANNEL_FADING_H

#include "core/base/util.h"
#include "diffmimo/kernels.h"

enum { DM_MAX_COHERENCE = 1000000, DM_MAX_HALF_WIDTH = 4096 };
/* A Clarke process has no more times than the first, or spans no more cycles than the second. */
enum { DM_MAX_RANK = 64, DM_MAX_DOPPLER_CYCLES = 16 };

struct dm_fading {
    size_t times, rank;
    float weights[];
};

#endif
