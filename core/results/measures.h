/* The block error rate and the information that a point's sums give. */
#ifndef DM_CORE_RESULTS_MEASURES_H
#define DM_CORE_RESULTS_MEASURES_H

#include "core/base/statistics.h"

/* What a link measures besides its errors. */
typedef struct {
    uint64_t blocks_per_frame; /* the outer code's blocks in a trial; 0 without an outer code */
    bool has_information;
} dm_measures;

/* The block error rate of this many trials, and its 95% interval. */
dm_interval dm_bler_interval(const dm_tally *tally, uint64_t trials, uint64_t blocks_per_frame);
/* The information in each bit of this many frames, and its 95% interval. */
dm_interval dm_information_interval(const dm_tally *tally, uint64_t frames);
/* Half the width of an interval, over the magnitude of its estimate. It is infinite while that is
 * 0. */
double dm_relative_width(dm_interval interval);

#endif
