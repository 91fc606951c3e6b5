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
    std::vector<std::string> words; // as they were typed

    // Of `--benchmark_NAME`: the last one given, or else the environment's BENCHMARK_NAME.
    std::optional<std::string> value(const std::string &name) const;
    bool is_set(const std::string &name) const;
};

// The rows that --filter and --benchmark_filter both select. The first sees a row's own name, and
// the second its name in the files. Throws std::invalid_argument if one is no regular expression.
using NameFilter = std::function<bool(const std::string &name, const std::string &full_name)>;
NameFilter name_filter(const char *own_filter, const Flags &flags);

} // namespace bench
