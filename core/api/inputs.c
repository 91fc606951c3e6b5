#include "core/api/inputs.h"

#include <math.h>

static dm_status check_array(const char *name, const float *samples, size_t count, dm_error *error)
{
    int bad = 0;
#pragma omp simd reduction(| : bad)
    for (size_t i = 0; i < count; i++)
        bad |= !(fabsf(samples[i]) <= DM_MOST_SAMPLE);
    for (size_t i = 0; bad && i < count; i++)
        if (!(fabsf(samples[i]) <= DM_MOST_SAMPLE))
            return DM_REFUSE(error, "%s[%zu] is %g; samples are finite and within 1e15", name, i,
                             (double)samples[i]);
    return DM_OK;
}

dm_status dm_check_samples(const float *earlier, const float *later, size_t count, dm_error *error)
{
    DM_TRY(check_array("earlier", earlier, count, error));
    return check_array("later", later, count, error);
}

dm_status dm_check_llrs(const char *name, const float *llrs, size_t count, dm_error *error)
{
    for (size_t i = 0; i < count; i++)
        if (isnan(llrs[i]))
            return DM_REFUSE(error, "%s[%zu] is NaN", name, i);
    return DM_OK;
}

dm_status dm_check_has_llrs(const dm_codebook *code, dm_error *error)
{
    if (!dm_has_bits(code))
        return DM_REFUSE(error, "a code of %u words has no bits, and so no LLRs", code->size);
    return DM_OK;
}
