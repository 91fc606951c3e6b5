/* An FFT's plans on the host, with the twiddles that they own. */
#ifndef DM_CORE_BACKEND_FFT_PLAN_H
#define DM_CORE_BACKEND_FFT_PLAN_H

#include "core/backend/device.h"
#include "diffmimo/kernels.h"

struct dm_fft {
    dm_fft_plan plan;
    dm_fft_split split;
    /* The floats of the plan's twiddles; those of the split come after them. */
    size_t twiddle_count;
    float twiddles[];
};

bool dm_fft_supports(size_t points);
/* Returns the FFT's plan for tiles, with its twiddles in memory that the device can read. */
dm_fft_plan dm_fft_on(dm_device *device, const dm_fft *fft);

#endif
