// The thread is put back through the driver's contexts, and not through cudaSetDevice. A thread
// that has never used a GPU counts as being on GPU 0, and cudaSetDevice(0) would open that GPU: it
// would take some hundreds of megabytes there, and in exclusive-process mode the whole GPU.
#include "kernels_cuda/caller.cuh"

#include <cuda_runtime.h>
#include <dlfcn.h>

namespace dm
{
namespace
{

#ifndef DM_DRIVER_FUNCTION // which tests/cuda_host has its own of
#define DM_DRIVER_FUNCTION driver_function

// The module is not linked to the driver's library, since a machine that builds it may lack that.
void *driver_function(const char *name)
{
    static void *const library = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL);
    return library ? dlsym(library, name) : nullptr;
}
#endif

// Each of these two calls the driver's function of a like name, and returns whether it succeeded.
bool get_current_context(void **context)
{
    static const auto get =
        reinterpret_cast<int (*)(void **)>(DM_DRIVER_FUNCTION("cuCtxGetCurrent"));
    return get && get(context) == 0;
}

bool set_current_context(void *context)
{
    static const auto set =
        reinterpret_cast<int (*)(void *)>(DM_DRIVER_FUNCTION("cuCtxSetCurrent"));
    return set && set(context) == 0;
}

} // namespace

CallersGpu::CallersGpu()
{
    if (cudaGetDevice(&device_) != cudaSuccess) { // which also starts the driver, but opens no GPU
        cudaGetLastError();
        device_ = -1;
    }
    knows_context_ = get_current_context(&context_);
}

CallersGpu::~CallersGpu()
{
    const bool is_back = knows_context_ && set_current_context(context_);
    if (!is_back && device_ >= 0 && cudaSetDevice(device_) != cudaSuccess)
        cudaGetLastError();
}

} // namespace dm
