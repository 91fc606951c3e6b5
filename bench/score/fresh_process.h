// Times a request in a process of its own. The addresses that a process's code and pages happen to
// get change its speed for as long as it lives, so only several processes can average that out.
// Also, in a fresh process no page has been touched by another thread, and no idle OpenMP thread
// spins.
#pragma once

#include "bench/score/measurement.h"

namespace bench::score
{

// Starts this program again to do the request on the CPU, and throws if that fails.
Measurement time_in_fresh_process(Method method, const Request &request);

// If the arguments are those that time_in_fresh_process starts a process with, does the request,
// prints the measurement, and returns true.
bool answer_as_fresh_process(int argc, char **argv);

} // namespace bench::score
