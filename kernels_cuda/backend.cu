#include "diffmimo/base.h"
#include "kernels_cuda/caller.cuh"
#include "kernels_cuda/queue.cuh"

#include <cstring>

#define ROW(kernel) .kernel = dm::KeepingGpu<dm::kernel>::call,

static bool run_link(dm_queue *queue, const dm_link_args *a)
{
    // A frame is one thread's or one CUDA block's, and no launch may run for long.
    constexpr size_t MOST_STEPS = 8192;
    if (a->steps > MOST_STEPS || a->taps)
        return false;
    if (a->paths)
        return dm::dsfm_link(queue, *a);
    return dm::weyl_link(queue, *a) || dm::alamouti_link(queue, *a);
}

DM_API const dm_backend *dm_cuda_module(const char *version)
{
    // clang-format off
    static const dm_backend backend = {
        .name = "cuda",
        .driver = &dm::driver,
        DM_KERNELS(ROW)
        ROW(propagate)
        ROW(plain_fft)
        .run_link = dm::KeepingGpu<run_link>::call,
    };
    // clang-format on
    return strcmp(version, DM_VERSION) == 0 ? &backend : nullptr;
}
