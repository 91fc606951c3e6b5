// How long a receiver waits for one call: the median, and the slow tail.
#pragma once

#include "bench/job.h"

namespace bench
{

// The rows "latency/BACKEND/call:...". A row's time is the median of its calls, which it also has
// as `p50_seconds`, beside `p99_seconds` and `p999_seconds`. The calls are made on `cpu`.
std::vector<Row> latency_rows(Target target, int cpu);

} // namespace bench
