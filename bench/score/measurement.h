// What is asked of a method of timing the score's works, and what it answers.
#pragma once

#include "bench/score/works.h"

#include <algorithm>

namespace bench::score
{

enum class Method { TURNS, SUSTAINED };

struct Request {
    const dm_backend *backend;
    std::vector<int> places; // the numbers of the CPUs, or of the GPUs
    double seconds;
    double data_bytes; // that each kernel goes through, over all of the CPUs
    // Why a work is not to be timed, such as a failed check; empty for one that is.
    PerWork<std::string> errors;
};

struct Measurement {
    // A round times every work, and holds the items a second of each. They are in order of time.
    std::vector<PerWork<double>> rounds;
    PerWork<dm_work> work = {};  // of one run on one CPU or GPU
    PerWork<std::string> errors; // why a work has no rates
    double seconds = 0;
    // For how long a timing thread wanted its CPU, and for how long it had it, on average.
    double awake_seconds = 0, cpu_seconds = 0;
    double joules = 0; // 0 where energy cannot be read
    bool pinned = true;

    // The part of the time for which other programs had the timing threads' CPUs.
    double others_share() const { return std::clamp(1 - cpu_seconds / awake_seconds, 0.0, 1.0); }
};

inline std::array<double *, 5> counts_of(dm_work &work)
{
    return {&work.items, &work.bytes_read, &work.bytes_written, &work.operations, &work.flops};
}

// One round on the first of the request's CPUs: each work's rate in the best of many short turns.
Measurement time_in_turns(const Request &request);
// All of the request's CPUs or GPUs work at once, each from a thread of its own.
Measurement time_sustained(const Request &request);

} // namespace bench::score
