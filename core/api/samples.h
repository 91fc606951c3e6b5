/* The check of the samples that a caller gives to a detector. */
#ifndef DM_CORE_API_SAMPLES_H
#define DM_CORE_API_SAMPLES_H

#include "core/base/util.h"

/* A metric could overflow with a sample that is greater than this. */
#define DM_MOST_SAMPLE 1e15F

/* Refuses the first of the `count` floats of either array that is not finite or is out of range. */
dm_status dm_check_samples(const float *earlier, const float *later, size_t count, dm_error *error);

#endif
