// What Google Benchmark reports, kept until the end so that a file is replaced whole or not at all.
#pragma once

#include <benchmark/benchmark.h>

#include <optional>
#include <set>

namespace bench
{

class Collector : public benchmark::BenchmarkReporter
{
public:
    bool ReportContext(const Context &context) override;
    void ReportRuns(const std::vector<Run> &runs) override;

    // The rows that were timed beforehand, of which Google Benchmark only makes the aggregates.
    std::set<std::string> recorded_rows;

    // In the format "json", "console" or "csv". `score` is a JSON value, or empty; only the first
    // format has a place for it.
    std::string text(const std::string &format, const std::string &score) const;

private:
    std::optional<Context> context_;
    std::vector<Run> runs_;
};

} // namespace bench
