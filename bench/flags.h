// Google Benchmark's own flags, as far as the suite must know what they ask.
#pragma once

#include <optional>
#include <regex>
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

// The rows that --benchmark_filter selects.
class NameFilter
{
public:
    explicit NameFilter(const Flags &flags);
    bool selects(const std::string &name) const;

private:
    std::regex pattern_;
    bool negated_;
};

} // namespace bench
