// How a frame of a fused Weyl link lies in shared memory, and how it is cut into segments.
#pragma once

#include "kernels_cuda/fast_random.cuh"

namespace dm
{

constexpr unsigned MOST_DRAWS = 1024, MOST_RX = 16;
// The steps whose samples of one slot lie side by side, which fills each bank once.
constexpr unsigned ABREAST = 16;

// A thread sends a matrix to two antennas, which share their Philox calls, if they pair up.
inline __host__ __device__ unsigned antennas_per_thread(unsigned rx)
{
    return rx % 2 ? 1 : 2;
}

// The most steps in a segment.
inline __host__ __device__ unsigned segment_steps(unsigned rx)
{
    const unsigned fitting = THREADS * antennas_per_thread(rx) / rx;
    return fitting < ABREAST ? ABREAST / 2 : fitting / ABREAST * ABREAST;
}

// The `count` steps of a frame from step `first` on.
struct Segment {
    unsigned first, count;
};

// A stretch of one frame's outputs in shared memory. A thread makes a whole run, which is quick, so
// that all threads can then share the making of the Gaussians.
template <unsigned MOST_OUTPUTS>
class SharedOutputs
{
public:
    // Makes the run number `piece` among those that the outputs from `first` up to `end` touch, if
    // they touch so many.
    DEVICE void make_run(const dm_stream &stream, Place at, unsigned first, unsigned end,
                         unsigned piece)
    {
        const unsigned run = first / DM_RUN_OUTPUTS + piece;
        if (piece >= MOST_RUNS || run * DM_RUN_OUTPUTS >= end)
            return;
        Sfc32 state = Sfc32::at_start_of(run, stream, at);
#pragma unroll 16
        for (unsigned i = 0; i < DM_RUN_OUTPUTS; i++)
            cells_[piece * PITCH + i] = state.next();
    }

    // Where output number `index` of the frame lies, with the rest of its run after it. `first` is
    // the number that make_run was given.
    DEVICE const unsigned *find(unsigned first, unsigned index) const
    {
        const unsigned offset = index - first / DM_RUN_OUTPUTS * DM_RUN_OUTPUTS;
        return cells_ + (offset + offset / DM_RUN_OUTPUTS);
    }

private:
    static constexpr unsigned MOST_RUNS = MOST_OUTPUTS / DM_RUN_OUTPUTS + 1;
    // The spare cell of each run moves neighbouring runs into different banks.
    static constexpr unsigned PITCH = DM_RUN_OUTPUTS + 1;

    unsigned cells_[MOST_RUNS * PITCH];
};

// One draw for each transmit antenna. The spare pair moves neighbouring rows into other banks.
template <unsigned ORDER>
struct DrawRow {
    struct alignas(16) {
        Complex of[2];
    } pairs[ORDER / 2 + 1];
};

template <unsigned ORDER>
struct SharedFrame {
    static constexpr unsigned MOST_SAMPLES = 2 * THREADS * ORDER;

    DrawRow<ORDER> draws[MOST_DRAWS / ORDER]; // [receive antenna][r]
    union {
        Complex samples[MOST_SAMPLES]; // [antenna][step / ABREAST][slot][step % ABREAST]
        struct {                       // the fast stream's, until they have become Gaussians
            SharedOutputs<MOST_DRAWS> channel;
            SharedOutputs<MOST_SAMPLES> noise;
        } outputs;
    };
    unsigned words[THREADS], matrices[THREADS]; // of the segment's steps
    unsigned errors;
};

// The two received matrices that one word lies between, for a detector of weyl.cuh.
struct SharedSamples {
    const Complex *before, *after;
    unsigned rx, antenna_pitch;

    DEVICE Complex earlier(unsigned slot, unsigned n) const
    {
        return (before + n * antenna_pitch)[slot * ABREAST];
    }

    DEVICE Complex later(unsigned slot, unsigned n) const
    {
        return (after + n * antenna_pitch)[slot * ABREAST];
    }
};

} // namespace dm
