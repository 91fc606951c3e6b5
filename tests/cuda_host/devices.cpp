// The machine's devices and its driver, and which device each thread is on.
#include "tests/cuda_host/internal.h"

#include <cstdio>
#include <fcntl.h>
#include <map>
#include <sstream>
#include <sys/file.h>

namespace cuda_host
{
namespace
{

constexpr int MOST_DEVICES = 64;
char contexts[MOST_DEVICES]; // a device's context is the address of its entry

// The context that the thread which has loaded the shim starts with.
char *first_context()
{
    const int device = setting("CUDA_HOST_CURRENT", -1);
    return device < 0 ? nullptr : &contexts[device];
}

thread_local char *current_context;

struct CallerCheck {
    CallerCheck() { current_context = first_context(); }
    ~CallerCheck()
    {
        if (current_context != first_context())
            violation("the caller's thread was left on device " + std::to_string(current_device()));
    }
} caller_check;

int get_current_context(void **context)
{
    *context = current_context;
    return 0;
}

int set_current_context(void *context)
{
    current_context = static_cast<char *>(context);
    return 0;
}

int device_count()
{
    return setting("CUDA_HOST_DEVICES", 1);
}

cudaError_t start_driver()
{
    if (setting("CUDA_HOST_DRIVER", 0))
        return noted(cudaErrorInsufficientDriver);
    return noted(device_count() ? cudaSuccess : cudaErrorNoDevice);
}

// As a context does, the lock lasts until the process ends.
bool take_ownership(int device)
{
    static std::map<int, bool> owned;
    const char *folder = getenv("CUDA_HOST_EXCLUSIVE");
    const auto lock = lock_device();
    if (folder && !owned[device]) {
        const std::string path = std::string(folder) + "/device-" + std::to_string(device);
        owned[device] = flock(open(path.c_str(), O_RDWR | O_CREAT, 0600), LOCK_EX | LOCK_NB) == 0;
    }
    return !folder || owned[device];
}

} // namespace

int setting(const char *name, int otherwise)
{
    const char *text = getenv(name);
    return text ? std::stoi(text) : otherwise;
}

int current_device()
{
    return current_context ? static_cast<int>(current_context - contexts) : 0;
}

int clock_khz(int device)
{
    const char *clocks = getenv("CUDA_HOST_CLOCKS");
    std::istringstream list(clocks ? clocks : "");
    std::string clock;
    for (int i = 0; i <= device; i++)
        if (!std::getline(list, clock, ','))
            return 0;
    return std::stoi(clock);
}

void *driver_function(const char *name)
{
    if (std::string(name) == "cuCtxGetCurrent")
        return reinterpret_cast<void *>(get_current_context);
    if (std::string(name) == "cuCtxSetCurrent")
        return reinterpret_cast<void *>(set_current_context);
    return nullptr;
}

} // namespace cuda_host

using namespace cuda_host;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

cudaError_t cudaDriverGetVersion(int *version)
{
    *version = setting("CUDA_HOST_DRIVER", 0);
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count)
{
    const cudaError_t status = start_driver();
    *count = status == cudaSuccess ? device_count() : 0;
    return status;
}

cudaError_t cudaGetDevice(int *device)
{
    *device = current_device();
    return start_driver();
}

// As from CUDA 12 on, this opens the device.
cudaError_t cudaSetDevice(int device)
{
    if (device < 0 || device >= device_count())
        return noted(cudaErrorInvalidDevice);
    if (device == setting("CUDA_HOST_BUSY", -1) || !take_ownership(device))
        return noted(cudaErrorDevicesUnavailable);
    current_context = &contexts[device];
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device)
{
    *properties = {};
    snprintf(properties->name, sizeof properties->name, "CPU emulation %d, not a GPU", device);
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int device)
{
    *value = attribute == cudaDevAttrClockRate ? clock_khz(device) : 0;
    if (attribute == cudaDevAttrMultiProcessorCount)
        *value = setting("CUDA_HOST_MULTIPROCESSORS", 1);
    return cudaSuccess;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
