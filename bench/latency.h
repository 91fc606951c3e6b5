// Times how long a receiver waits for one call of the API: the median, and the slow tail.
#pragma once

#include "bench/job.h"

namespace bench
{

// Makes the rows "latency/BACKEND/call:...", whose calls run on `cpu`. A row's time is the median
// of its calls. Its counters have that median as `p50_seconds`, beside `p99_seconds` and
// `p999_seconds`.
std::vector<Row> latency_rows(Target target, int cpu);

} // namespace bench
