// Runs rows under Google Benchmark, for `bench`, `score` and the peers.
#pragma once

#include "bench/flags.h"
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
    double seconds;          // the time of one repetition
    double threaded_seconds; // the same time for a threaded row, whose threads must first wake up
    Flags flags;             // Google Benchmark's flags, which override the three fields above
    const char *json_path;
    const char *own_path; // the path that --benchmark_out gives, or null
    std::string score;    // the JSON of the file's member `score`; empty for a file without one
};

// Passes the plan's flags to Google Benchmark, and throws std::invalid_argument for one that it
// does not know.
void read_flags(const Plan &plan);
void add_context(const std::string &key, const std::string &value);

// A row's name in the files.
std::string full_name(const Row &row);

// Times all of these rows, whatever --benchmark_filter says, and writes the plan's outputs.
// Repetitions are interleaved. The outcomes are in the order of the rows.
std::vector<Outcome> run_rows(const std::vector<Row> &rows, const Plan &plan);

} // namespace bench
