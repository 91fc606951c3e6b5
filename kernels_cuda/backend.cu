#include "diffmimo/base.h"
#include "kernels_cuda/queue.cuh"

#include <cstring>

#define ROW(kernel) dm::kernel,

DM_API const dm_backend *dm_cuda_module(const char *version)
{
    static const dm_backend backend = { "cuda", &dm::driver, DM_KERNELS(ROW) ROW(propagate) };
    return strcmp(version, DM_VERSION) == 0 ? &backend : nullptr;
}
