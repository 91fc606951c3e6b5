// Between the parts of the shim.
#pragma once

#include "tests/cuda_host/shim.h"

#include <mutex>
#include <string>

namespace cuda_host
{

// For what a GPU would let pass, or punish at random. It ends the process.
[[noreturn]] void violation(const std::string &what);

// Counts one more event of this kind, and says whether CUDA_HOST_FAIL names it.
bool should_fail(const std::string &kind);

// One lock serves the whole device.
std::unique_lock<std::recursive_mutex> lock_device();
// Runs at the next synchronisation, when device memory is open.
void enqueue(cudaStream_t stream, std::function<void()> work);
// Handles that were made and not destroyed are reported at exit.
void count_handle(int change);

void run_grid(unsigned blocks, unsigned threads, const std::function<void()> &thread);

// What cudaMemGetInfo says.
size_t claimed_free_bytes();
// Null when the device is full.
void *allocate_device_memory(size_t bytes);
void free_device_memory(void *address);
// Outside of queued work, the host faults on any touch of device memory.
void open_device_memory(bool open);

} // namespace cuda_host
