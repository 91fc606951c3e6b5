// A request asks for the score's works to be timed, and a measurement is the answer.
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
    double data_bytes; // the data that each kernel goes through, over all of the CPUs
    // For each work, the reason not to time it, such as a failed check. It is empty for a work that
    // is to be timed.
    PerWork<std::string> errors;
};

struct Measurement {
    // The rounds, in order of time. A round times every work once, and holds each work's items per
    // second.
    std::vector<PerWork<double>> rounds;
    PerWork<dm_work> work = {};  // what one run on one CPU or GPU does
    PerWork<std::string> errors; // why a work has no rates
    double seconds = 0;
    // The seconds for which a timing thread wanted its CPU, and for which it had that CPU, on
    // average over the threads.
    double awake_seconds = 0, cpu_seconds = 0;
    double joules = 0; // 0 where energy cannot be read
    bool pinned = true;

    // The share of the time for which other programs had the timing threads' CPUs.
    double others_share() const { return std::clamp(1 - cpu_seconds / awake_seconds, 0.0, 1.0); }
};

inline std::array<double *, 5> counts_of(dm_work &work)
{
    return {&work.items, &work.bytes_read, &work.bytes_written, &work.operations, &work.flops};
}

// Times one round on the first of the request's CPUs. Each work's rate is that of the best of many
// short turns.
Measurement time_in_turns(const Request &request);
// Times all of the request's CPUs or GPUs at once, each from a thread of its own.
Measurement time_sustained(const Request &request);

} // namespace bench::score
