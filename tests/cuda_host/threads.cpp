// A block's threads as fibers. Each runs until it waits for others, so a missing barrier shows as
// stale data in at least one of the thread orders.
#include "tests/cuda_host/internal.h"

#include <boost/context/fiber.hpp>

#include <algorithm>
#include <memory>
#include <numeric>
#include <random>
#include <vector>

namespace cuda_host
{

uint3 thread_index, block_index;
dim3 block_size;

namespace
{

using boost::context::fiber;
constexpr unsigned WARP = 32, MAX_THREADS = 1024;

// Stacks are kept, since most threads end without ever waiting.
class StackPool
{
public:
    static boost::context::stack_context allocate()
    {
        if (spare.empty()) {
            owned.emplace_back(new char[BYTES]);
            spare.push_back(owned.back().get());
        }
        boost::context::stack_context stack;
        stack.size = BYTES;
        stack.sp = spare.back() + BYTES;
        spare.pop_back();
        return stack;
    }

    static void deallocate(boost::context::stack_context &stack)
    {
        spare.push_back(static_cast<char *>(stack.sp) - BYTES);
    }

private:
    static constexpr size_t BYTES = 256 << 10;
    static inline std::vector<std::unique_ptr<char[]>> owned;
    static inline std::vector<char *> spare;
};

struct Barrier {
    unsigned arrived, generation;
};

struct Thread {
    fiber self, scheduler;
    const Barrier *waits_for;
    unsigned generation;
};

Thread threads_of_block[MAX_THREADS];
Barrier block_barrier, warp_barriers[MAX_THREADS / WARP];
uint64_t offered[2][MAX_THREADS];

void wait(Barrier &barrier, unsigned expected)
{
    Thread &thread = threads_of_block[thread_index.x];
    thread.waits_for = &barrier;
    thread.generation = barrier.generation;
    if (++barrier.arrived == expected)
        barrier = {0, barrier.generation + 1};
    thread.scheduler =
        std::move(thread.scheduler).resume(); // the last to arrive gets no head start
}

void put_in_order(std::vector<unsigned> &indices)
{
    static std::minstd_rand random(1); // a run must repeat
    static const char *const given = getenv("CUDA_HOST_ORDER");
    static const std::string order = given ? given : "forward";
    std::iota(indices.begin(), indices.end(), 0);
    if (order == "reversed")
        std::reverse(indices.begin(), indices.end());
    else if (order == "shuffled")
        std::shuffle(indices.begin(), indices.end(), random);
    else if (order != "forward")
        violation("CUDA_HOST_ORDER is forward, reversed or shuffled");
}

void run_block(std::vector<unsigned> &order, const std::function<void()> &body)
{
    size_t running = order.size();
    for (bool first = true; running; first = false) {
        bool moved = false;
        put_in_order(order);
        for (const unsigned t : order) {
            Thread &thread = threads_of_block[t];
            if (first)
                thread.self =
                    fiber(std::allocator_arg, StackPool(), [&thread, &body](fiber &&scheduler) {
                        thread.scheduler = std::move(scheduler);
                        body();
                        return std::move(thread.scheduler);
                    });
            else if (!thread.self || thread.waits_for->generation == thread.generation)
                continue;
            thread_index = {t, 0, 0};
            thread.self = std::move(thread.self).resume();
            running -= !thread.self;
            moved = true;
        }
        if (!moved)
            violation("a barrier or a shuffle that not every thread reaches");
    }
}

} // namespace

void synchronise_block()
{
    wait(block_barrier, block_size.x);
}

// Two sets of values take turns, since a lane may offer its next before another has read this one.
uint64_t exchange_in_warp(unsigned mask, uint64_t value, unsigned source)
{
    if (mask != UINT32_MAX || source >= WARP)
        violation("the shim shuffles whole warps only");
    const unsigned self = thread_index.x;
    Barrier &barrier = warp_barriers[self / WARP];
    uint64_t *values = offered[barrier.generation % 2];
    values[self] = value;
    wait(barrier, WARP);
    return values[self / WARP * WARP + source];
}

void run_grid(unsigned blocks, unsigned threads, const std::function<void()> &thread)
{
    std::vector<unsigned> block_order(blocks), thread_order(threads);
    put_in_order(block_order);
    block_size = dim3(threads);
    for (const unsigned block : block_order) {
        block_index = {block, 0, 0};
        run_block(thread_order, thread);
    }
}

} // namespace cuda_host
