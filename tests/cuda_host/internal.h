// What the parts of the CUDA shim share.
#pragma once

#include "tests/cuda_host/shim.h"

#include <mutex>
#include <string>

namespace cuda_host
{

// Reports a misuse that a real GPU would let pass or would punish at random, and ends the process.
[[noreturn]] void violation(const std::string &what);

// Counts one more event of this kind, and says whether CUDA_HOST_FAIL names it.
bool should_fail(const std::string &kind);

// The whole number in an environment variable, or `otherwise` if that is not set.
int setting(const char *name, int otherwise);
// Notes a failure for cudaGetLastError, and returns the status.
cudaError_t noted(cudaError_t status);
// The device that the calling thread's work goes to.
int current_device();
// A device's clock; 0 if it is unknown.
int clock_khz(int device);

// One lock serves all devices.
std::unique_lock<std::recursive_mutex> lock_device();
// Queues work, which runs at the next synchronisation, while device memory is accessible.
void enqueue(cudaStream_t stream, std::function<void()> work);
// Counts handles as they are made and destroyed. Any that are left are reported at exit.
void count_handle(int change);

void run_grid(unsigned blocks, unsigned threads, const std::function<void()> &thread);

// The free bytes that cudaMemGetInfo reports.
size_t claimed_free_bytes();
// Returns null when the device is full.
void *allocate_device_memory(size_t bytes);
void free_device_memory(void *address);
// Makes device memory accessible or not. Outside of queued work it is not, so the host faults on
// any touch of it.
void open_device_memory(bool open);

} // namespace cuda_host
