// Leaves the caller's thread on the GPU that it was on. cudaSetDevice holds for the whole thread,
// so it would otherwise move the later work of a host program, such as PyTorch's tensors.
#pragma once

#include <type_traits>

namespace dm
{

// Notes the calling thread's GPU, and puts the thread back on it when this object ends.
class CallersGpu
{
public:
    CallersGpu();
    ~CallersGpu();
    CallersGpu(const CallersGpu &) = delete;
    CallersGpu &operator=(const CallersGpu &) = delete;

private:
    int device_ = -1;
    void *context_ = nullptr; // null is a thread that has not used a GPU
    bool knows_context_ = false;
};

// KeepingGpu<FUNCTION>::call stands for FUNCTION in the module's tables. Every function there that
// takes or makes a queue must go through it.
template <auto FUNCTION, typename Pointer = std::decay_t<decltype(FUNCTION)>>
struct KeepingGpu;

template <auto FUNCTION, typename Result, typename... Parameters>
struct KeepingGpu<FUNCTION, Result (*)(Parameters...)> {
    static Result call(Parameters... arguments)
    {
        const CallersGpu kept;
        return FUNCTION(arguments...);
    }
};

} // namespace dm
