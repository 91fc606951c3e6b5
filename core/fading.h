#ifndef DM_CORE_FADING_H
#define DM_CORE_FADING_H

#include "core/util.h"
#include "diffmimo/kernels.h"

enum { DM_MAX_COHERENCE = 1000000, DM_MAX_HALF_WIDTH = 4096 };

struct dm_fading {
    size_t times, rank;
    float weights[];
};

#endif
