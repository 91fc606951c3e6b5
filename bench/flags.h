// Google Benchmark's own flags, as far as the suite must know what they ask, and the filters of
// rows.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace bench
{

struct Flags {
    std::vector<std::string> words; // the flags as they were typed

    // The value of `--benchmark_NAME`: the last one that was given, or else that of the environment
    // variable BENCHMARK_NAME.
    std::optional<std::string> value(const std::string &name) const;
    bool is_set(const std::string &name) const;
};

// A filter passes the rows that both --filter and --benchmark_filter select. --filter is matched
// against a row's own name, and --benchmark_filter against its full name in the files. name_filter
// throws std::invalid_argument if either is not a regular expression.
using NameFilter = std::function<bool(const std::string &name, const std::string &full_name)>;
NameFilter name_filter(const char *own_filter, const Flags &flags);

} // namespace bench
