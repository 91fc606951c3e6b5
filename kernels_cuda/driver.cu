// Devices, memory, copies and timing.
#include "kernels_cuda/caller.cuh"
#include "kernels_cuda/queue.cuh"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <initializer_list>

namespace dm
{

bool check(dm_queue *queue, cudaError_t status, const char *what)
{
    if (status != cudaSuccess && !*queue->failure)
        snprintf(queue->failure, sizeof queue->failure, "%s failed: %s", what,
                 cudaGetErrorString(status));
    if (status != cudaSuccess)
        cudaGetLastError(); // clears the error, or the next launch on any queue would get it
    return status == cudaSuccess;
}

bool check(dm_queue *queue, cufftResult status, const char *what)
{
    if (status != CUFFT_SUCCESS && !*queue->failure)
        snprintf(queue->failure, sizeof queue->failure, "%s failed: cuFFT status %d%s", what,
                 static_cast<int>(status), status == CUFFT_ALLOC_FAILED ? ", out of memory" : "");
    return status == CUFFT_SUCCESS;
}

bool ready(dm_queue *queue)
{
    return check(queue, cudaSetDevice(queue->device), "cudaSetDevice") && !*queue->failure;
}

// This kernel is launched when a device is opened. A GPU that the module has no code for is then
// reported as unavailable, and does not fail later.
__global__ void empty_kernel(Extent /*unused*/) {}

namespace
{

void close_queue(dm_queue *q)
{
    if (q->stream && check(q, cudaSetDevice(q->device), "cudaSetDevice")) {
        check(q, cudaStreamSynchronize(q->stream), "waiting for the device");
        forget_plans(q);
        check(q, cudaFree(q->fft_scratch), "cudaFree");
        check(q, cudaFreeHost(q->pinned), "cudaFreeHost");
        for (cudaEvent_t event : {q->started, q->stopped})
            if (event)
                check(q, cudaEventDestroy(event), "cudaEventDestroy");
        check(q, cudaStreamDestroy(q->stream), "cudaStreamDestroy");
    }
    free(q);
}

int count_devices()
{
    int count = 0;
    if (cudaGetDeviceCount(&count) == cudaSuccess)
        return count;
    cudaGetLastError();
    return 0;
}

bool is_faulty(char *why, size_t why_size)
{
    int count = 0, version = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaErrorInsufficientDriver)
        cudaDriverGetVersion(&version);
    cudaGetLastError();
    if (status == cudaSuccess || status == cudaErrorNoDevice)
        return false;
    if (version > 0)
        snprintf(why, why_size,
                 "the NVIDIA driver is for CUDA %d.%d, which is older than the CUDA %d.%d of this "
                 "build; update the driver, or build with an older nvcc",
                 version / 1000, version % 1000 / 10, CUDART_VERSION / 1000,
                 CUDART_VERSION % 1000 / 10);
    else
        snprintf(why, why_size, "looking for a GPU failed: %s", cudaGetErrorString(status));
    return true;
}

// An attribute of a device, or 0 if the device does not report it.
int attribute(cudaDeviceAttr which, int device)
{
    int value = 0;
    if (cudaDeviceGetAttribute(&value, which, device) != cudaSuccess)
        cudaGetLastError();
    return value;
}

// A multiprocessor has 64 lanes for single precision up to compute capability 8.0, and 128 after.
double peak(int device)
{
    const int capability = 10 * attribute(cudaDevAttrComputeCapabilityMajor, device) +
                           attribute(cudaDevAttrComputeCapabilityMinor, device);
    return (capability <= 80 ? 64e3 : 128e3) * attribute(cudaDevAttrMultiProcessorCount, device) *
           attribute(cudaDevAttrClockRate, device);
}

void size_launches(dm_queue *q)
{
    const double seconds_at_peak = 0.05, unknown_peak = 1e11;
    const double rate = peak(q->device);
    q->multiprocessors = std::max(attribute(cudaDevAttrMultiProcessorCount, q->device), 1);
    q->launch_operations = seconds_at_peak * (rate > 0 ? rate : unknown_peak);
}

bool set_up(dm_queue *q)
{
    int count = 0;
    if (is_faulty(q->failure, sizeof q->failure) ||
        !check(q, cudaGetDeviceCount(&count), "looking for a GPU"))
        return false;
    if (q->device >= count) {
        snprintf(q->failure, sizeof q->failure, "--device %d does not exist: this machine has %d",
                 q->device, count);
        return false;
    }
    if (ready(q) &&
        check(q, cudaStreamCreateWithFlags(&q->stream, cudaStreamNonBlocking),
              "cudaStreamCreate") &&
        check(q, cudaEventCreate(&q->started), "cudaEventCreate") &&
        check(q, cudaEventCreate(&q->stopped), "cudaEventCreate"))
        check(q, cudaMallocHost(reinterpret_cast<void **>(&q->pinned), dm_queue::PINNED_BYTES),
              "cudaMallocHost");
    size_launches(q);
    launch_grid(q, Grid{.name = "the first launch", .cuda_blocks = 1}, empty_kernel);
    if (ready(q))
        check(q, cudaStreamSynchronize(q->stream), "the first launch");
    try_cufft(q);
    return ready(q);
}

dm_queue *open_queue(int device, char *why, size_t why_size)
{
    auto *q = static_cast<dm_queue *>(calloc(1, sizeof(dm_queue)));
    if (q)
        q->device = device;
    if (q && set_up(q))
        return q;
    snprintf(why, why_size, "%s", q ? q->failure : "out of memory");
    if (q)
        close_queue(q);
    return nullptr;
}

void describe(dm_queue *q, dm_device_info *info)
{
    cudaDeviceProp properties = {};
    int version = 0;
    size_t total = 0;
    if (!ready(q))
        return;
    check(q, cudaGetDeviceProperties(&properties, q->device), "cudaGetDeviceProperties");
    check(q, cudaDriverGetVersion(&version), "cudaDriverGetVersion");
    info->multiprocessors = static_cast<int>(q->multiprocessors);
    info->core_clock_khz = attribute(cudaDevAttrClockRate, q->device);
    info->memory_clock_khz = attribute(cudaDevAttrMemoryClockRate, q->device);
    check(q, cudaMemGetInfo(&info->free_bytes, &total), "cudaMemGetInfo");
    snprintf(info->name, sizeof info->name, "%s", properties.name);
    snprintf(info->driver, sizeof info->driver, "CUDA %d.%d, for sm_%d%d", version / 1000,
             version % 1000 / 10, properties.major, properties.minor);
    info->cache_bytes = static_cast<size_t>(properties.l2CacheSize);
    snprintf(info->pci_bus_id, sizeof info->pci_bus_id, "%08x:%02x:%02x.0", properties.pciDomainID,
             properties.pciBusID, properties.pciDeviceID);
    read_nvml(info);
#ifdef __CUDACC__
    snprintf(info->toolkit, sizeof info->toolkit, "nvcc %d.%d.%d", __CUDACC_VER_MAJOR__,
             __CUDACC_VER_MINOR__, __CUDACC_VER_BUILD__);
#else
    snprintf(info->toolkit, sizeof info->toolkit, "the host's compiler");
    info->emulated = true;
#endif
}

void *allocate(dm_queue *q, size_t bytes)
{
    void *memory = nullptr;
    if (!ready(q))
        return nullptr;
    const cudaError_t status = cudaMalloc(&memory, bytes);
    if (status == cudaErrorMemoryAllocation)
        cudaGetLastError(); // the caller may try a smaller tile
    else
        check(q, status, "cudaMalloc");
    return status == cudaSuccess ? memory : nullptr;
}

// cudaFree waits for the work that may still use the memory.
void release(dm_queue *q, void *memory)
{
    check(q, cudaSetDevice(q->device), "cudaSetDevice");
    check(q, cudaFree(memory), "cudaFree");
}

void zero(dm_queue *q, void *to, size_t bytes)
{
    if (ready(q))
        check(q, cudaMemsetAsync(to, 0, bytes, q->stream), "cudaMemsetAsync");
}

// The source of an asynchronous copy must stay until the copy is done, so this waits for that.
void upload(dm_queue *q, void *to, const void *from, size_t bytes)
{
    if (!ready(q))
        return;
    check(q, cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, q->stream),
          "a copy to the device");
    check(q, cudaStreamSynchronize(q->stream), "the work on the device");
}

void download(dm_queue *q, void *to, const void *from, size_t bytes)
{
    const bool staged = q->download_count < dm_queue::MAX_DOWNLOADS &&
                        bytes <= dm_queue::PINNED_BYTES - q->pinned_used;
    if (!ready(q))
        return;
    // A direct copy overtakes those that are staged.
    for (size_t i = 0; !staged && i < q->download_count; i++)
        if (q->downloads[i].to == to)
            q->downloads[i].bytes = 0;
    check(q,
          cudaMemcpyAsync(staged ? q->pinned + q->pinned_used : to, from, bytes,
                          cudaMemcpyDeviceToHost, q->stream),
          "a copy from the device");
    if (staged) {
        q->downloads[q->download_count++] = {to, q->pinned_used, bytes};
        q->pinned_used += bytes;
    }
}

// Waits even after a failure, so that no copy lands in memory that the caller goes on to free.
const char *finish(dm_queue *q)
{
    check(q, cudaSetDevice(q->device), "cudaSetDevice");
    check(q, cudaStreamSynchronize(q->stream), "the work on the device");
    for (size_t i = 0; i < q->download_count && !*q->failure; i++)
        memcpy(q->downloads[i].to, q->pinned + q->downloads[i].offset, q->downloads[i].bytes);
    q->download_count = q->pinned_used = 0;
    return *q->failure ? q->failure : nullptr;
}

void start_timer(dm_queue *q)
{
    if (ready(q))
        check(q, cudaEventRecord(q->started, q->stream), "cudaEventRecord");
}

double stop_timer(dm_queue *q)
{
    float milliseconds = 0;
    if (ready(q) && check(q, cudaEventRecord(q->stopped, q->stream), "cudaEventRecord") &&
        check(q, cudaEventSynchronize(q->stopped), "the work on the device"))
        check(q, cudaEventElapsedTime(&milliseconds, q->started, q->stopped),
              "cudaEventElapsedTime");
    return 1e-3 * milliseconds;
}

} // namespace

const dm_driver driver = {.count = count_devices,
                          .is_faulty = is_faulty,
                          .peak = peak,
                          .open = KeepingGpu<open_queue>::call,
                          .close = KeepingGpu<close_queue>::call,
                          .describe = KeepingGpu<describe>::call,
                          .allocate = KeepingGpu<allocate>::call,
                          .release = KeepingGpu<release>::call,
                          .zero = KeepingGpu<zero>::call,
                          .upload = KeepingGpu<upload>::call,
                          .download = KeepingGpu<download>::call,
                          .finish = KeepingGpu<finish>::call,
                          .start_timer = KeepingGpu<start_timer>::call,
                          .stop_timer = KeepingGpu<stop_timer>::call};

} // namespace dm
