#ifndef DM_CORE_FFT_PLAN_H
#define DM_CORE_FFT_PLAN_H

#include "core/device.h"
#include "diffmimo/kernels.h"

enum { DM_MAX_FFT = 8192 };

struct dm_fft {
    dm_fft_plan plan;
    size_t twiddle_count;
    float twiddles[];
};

bool dm_fft_supports(size_t points);
/* The plan with its twiddles where the device can read them. */
dm_fft_plan dm_fft_on(dm_device *device, const dm_fft *fft);

#endif
