// Collects what Google Benchmark reports until the end of the run, so that a file is replaced whole
// or not at all.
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

    // The names of the rows that did their own timing. Google Benchmark only makes their
    // aggregates.
    std::set<std::string> recorded_rows;

    // The report in the format "json", "console" or "csv". `score` is a JSON value or is empty, and
    // only the JSON format includes it.
    std::string text(const std::string &format, const std::string &score) const;

private:
    std::optional<Context> context_;
    std::vector<Run> runs_;
};

} // namespace bench
