#ifndef DM_CORE_STATISTICS_H
#define DM_CORE_STATISTICS_H

#include "backend/kernels.h"

typedef struct {
    double ber, low, high;
} dm_interval;

/* The BER and its 95% interval, from the spread of errors between frames. */
dm_interval dm_ber_interval(const dm_tally *tally, uint64_t frames, uint64_t bits_per_frame);

#endif
