// The CUDA runtime, against NVIDIA's own declarations. Work on a stream is only noted, and is done
// when the host waits for it, so a result that is read too early is not there.
#include "tests/cuda_host/internal.h"

#include <cstdio>
#include <deque>
#include <dlfcn.h>
#include <fstream>
#include <map>
#include <thread>
#include <utility>

struct CUstream_st {
    int device = cuda_host::current_device();
};

struct CUevent_st {
};

namespace cuda_host
{

uint64_t operations;

namespace
{

struct Device {
    std::deque<std::function<void()>> pending;
    cudaError_t broken = cudaSuccess; // as after a fault on a GPU, nothing works again
    int launches = 0;
};

// The calling thread's device. The caller holds the lock.
Device &device()
{
    static std::map<int, Device> devices;
    return devices[current_device()];
}

thread_local cudaError_t last_error = cudaSuccess;
int handles;

struct LeakCheck {
    ~LeakCheck()
    {
        if (handles)
            violation("leaked " + std::to_string(handles) +
                      " allocations, streams, events or plans");
    }
} leak_check;

cudaError_t drain()
{
    const auto lock = lock_device();
    auto &pending = device().pending;
    if (!pending.empty()) {
        open_device_memory(true);
        for (; !pending.empty(); pending.pop_front())
            if (!device().broken)
                pending.front()();
        open_device_memory(false);
    }
    return noted(device().broken);
}

// Counts a launch, and says whether CUDA_HOST_DIES names it.
bool is_fatal_launch()
{
    const char *listed = getenv("CUDA_HOST_DIES");
    const std::string this_one =
        "," + std::to_string(current_device()) + ":" + std::to_string(++device().launches) + ",";
    return listed && ("," + std::string(listed) + ",").find(this_one) != std::string::npos;
}

void log_launch(const Launch &what)
{
    const char *path = getenv("CUDA_HOST_LAUNCHES");
    Dl_info module;
    if (path && dladdr(what.kernel, &module))
        std::ofstream(path, std::ios::app)
            << current_device() << " " << what.blocks << " "
            << static_cast<const char *>(what.kernel) - static_cast<char *>(module.dli_fbase)
            << "\n";
}

void run_watched(unsigned blocks, unsigned threads, const std::function<void()> &thread)
{
    const double lanes = 64, seconds = 2;
    operations = 0;
    run_grid(blocks, threads, thread);
    if (getenv("CUDA_HOST_WATCHDOG") &&
        static_cast<double>(operations) > seconds * lanes * 1e3 * clock_khz(0))
        device().broken = cudaErrorLaunchTimeout;
}

template <typename T>
cudaError_t create(T **handle)
{
    *handle = new T;
    count_handle(1);
    return cudaSuccess;
}

template <typename T>
cudaError_t destroy(T *handle)
{
    delete handle;
    count_handle(-1);
    return cudaSuccess;
}

} // namespace

void violation(const std::string &what)
{
    fprintf(stderr, "cuda_host: %s\n", what.c_str());
    _Exit(70);
}

bool should_fail(const std::string &kind)
{
    static std::map<std::string, int> counts;
    const char *wanted = getenv("CUDA_HOST_FAIL");
    return wanted && wanted == kind + ":" + std::to_string(++counts[kind]);
}

cudaError_t noted(cudaError_t status)
{
    last_error = status ? status : last_error;
    return status;
}

std::unique_lock<std::recursive_mutex> lock_device()
{
    static std::recursive_mutex mutex;
    return std::unique_lock(mutex);
}

void count_handle(int change)
{
    const auto lock = lock_device();
    handles += change;
}

void enqueue(cudaStream_t stream, std::function<void()> work)
{
    const auto lock = lock_device();
    if (!stream)
        violation("work on the default stream, which the others do not wait for");
    if (stream->device != current_device())
        violation("work on the stream of another device than the current one");
    device().pending.push_back(std::move(work));
}

void launch(Launch what, std::function<void()> thread)
{
    const auto lock = lock_device();
    log_launch(what);
    if (what.blocks < 1 || what.blocks > INT32_MAX || what.threads < 1 || what.threads > 1024 ||
        what.argument_bytes > 4096)
        noted(cudaErrorInvalidConfiguration);
    else if (should_fail("launch"))
        noted(cudaErrorLaunchOutOfResources);
    else if (should_fail("execution") || is_fatal_launch())
        enqueue(what.stream, [] { device().broken = cudaErrorIllegalAddress; });
    else if (!setting("CUDA_HOST_DRY", 0))
        enqueue(what.stream, [=, thread = std::move(thread)] {
            run_watched(what.blocks, what.threads, thread);
        });
}

} // namespace cuda_host

using namespace cuda_host;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

const char *cudaGetErrorString(cudaError_t error)
{
    switch (error) {
    case cudaErrorMemoryAllocation: return "out of memory";
    case cudaErrorInvalidConfiguration: return "invalid configuration argument";
    case cudaErrorLaunchOutOfResources: return "too many resources requested for launch";
    case cudaErrorIllegalAddress: return "an illegal memory access was encountered";
    case cudaErrorLaunchTimeout: return "the launch timed out and was terminated";
    case cudaErrorNoDevice: return "no CUDA-capable device is detected";
    case cudaErrorInsufficientDriver: return "CUDA driver version is insufficient";
    case cudaErrorDevicesUnavailable: return "the device is busy";
    default: return "not supported by the shim";
    }
}

cudaError_t cudaGetLastError()
{
    return std::exchange(last_error, cudaSuccess);
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total)
{
    *free = *total = claimed_free_bytes();
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **address, size_t bytes)
{
    const auto lock = lock_device();
    if (device().broken)
        return noted(device().broken);
    void *memory = allocate_device_memory(bytes);
    if (memory)
        *address = memory;
    return noted(memory ? cudaSuccess : cudaErrorMemoryAllocation);
}

cudaError_t cudaFree(void *address)
{
    const auto lock = lock_device();
    const cudaError_t status = drain();
    if (address)
        free_device_memory(address);
    return status;
}

cudaError_t cudaMallocHost(void **address, size_t bytes)
{
    const auto lock = lock_device();
    if (should_fail("allocation"))
        return noted(cudaErrorMemoryAllocation);
    *address = std::memset(new char[bytes], 0xFF, bytes);
    count_handle(1);
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *address)
{
    delete[] static_cast<char *>(address);
    count_handle(address ? -1 : 0);
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *address, int value, size_t bytes, cudaStream_t stream)
{
    const auto lock = lock_device();
    require_device_memory(address, bytes);
    enqueue(stream, [=] { std::memset(address, value, bytes); });
    return noted(device().broken);
}

// Nothing promises that the source of an upload is read before the stream gets to it.
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream)
{
    const auto lock = lock_device();
    require_device_memory(kind == cudaMemcpyHostToDevice ? to : from, bytes);
    enqueue(stream, [=] { std::memcpy(to, from, bytes); });
    return noted(device().broken);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned /*flags*/)
{
    return create(stream);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
    return destroy(stream);
}

cudaError_t cudaStreamSynchronize(cudaStream_t /*stream*/)
{
    if (current_device() == setting("CUDA_HOST_SLOW", -1))
        std::this_thread::sleep_for(std::chrono::milliseconds(30));
    return drain();
}

cudaError_t cudaEventCreate(cudaEvent_t *event)
{
    return create(event);
}

cudaError_t cudaEventDestroy(cudaEvent_t event)
{
    return destroy(event);
}

cudaError_t cudaEventRecord(cudaEvent_t /*event*/, cudaStream_t /*stream*/)
{
    return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t /*event*/)
{
    return drain();
}

// There is no GPU time to give.
cudaError_t cudaEventElapsedTime(float * /*milliseconds*/, cudaEvent_t /*start*/,
                                 cudaEvent_t /*end*/)
{
    return noted(cudaErrorNotSupported);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
