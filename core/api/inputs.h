/* The checks of what a caller gives to a detector or a decoder. */
#ifndef DM_CORE_API_INPUTS_H
#define DM_CORE_API_INPUTS_H

#include "backend/codebook.h"
#include "core/base/util.h"

/* A metric could overflow with a sample that is greater than this. */
#define DM_MOST_SAMPLE 1e15F

/* Refuses the first of the `count` floats of either array that is not finite or is out of range. */
dm_status dm_check_samples(const float *earlier, const float *later, size_t count, dm_error *error);
/* Refuses the first of `count` LLRs that is NaN. `name` stands for the array in the message. */
dm_status dm_check_llrs(const char *name, const float *llrs, size_t count, dm_error *error);
/* Refuses a code that has no bits, and so no LLRs. */
dm_status dm_check_has_llrs(const dm_codebook *code, dm_error *error);

#endif
