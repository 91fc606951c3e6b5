// Runs rows under Google Benchmark, for `bench` and for the peers.
#pragma once

#include "bench/job.h"

#include <vector>

namespace bench
{

// The medians of a row's repetitions, or why it has none.
struct Outcome {
    std::string name, error;
    double seconds = 0, least_seconds = 0;
    double spread = 0; // the standard deviation over the mean
    Figures figures;
};

struct Plan {
    int repetitions;
    double seconds;                 // of one repetition
    std::vector<std::string> flags; // Google Benchmark's own, which override the two above
    const char *json_path;
    const char *own_path; /* of --benchmark_out, or null */
};

void add_context(const std::string &key, const std::string &value);
// The hardware, the build and the command.
void add_usual_context(const dm_device_info &gpu, const std::string &command);

// Repetitions are interleaved. Returns the rows that ran, in their order.
// Throws std::invalid_argument for a flag that Google Benchmark does not know.
std::vector<Outcome> run_rows(const std::vector<Row> &rows, const Plan &plan);

// With an SI prefix: "12.3 G".
std::string with_prefix(double value);

} // namespace bench
