#ifndef DM_CORE_BACKEND_FFT_PLAN_H
#define DM_CORE_BACKEND_FFT_PLAN_H

#include "core/backend/device.h"
#include "diffmimo/kernels.h"

struct dm_fft {
    dm_fft_plan plan;
    dm_fft_split split;
    size_t twiddle_count; /* the plan's; the split's come after them */
    float twiddles[];
};

bool dm_fft_supports(size_t points);
/* The plan with its twiddles where the device can read them. */
dm_fft_plan dm_fft_on(dm_device *device, const dm_fft *fft);

#endif
