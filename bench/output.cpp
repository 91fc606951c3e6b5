#include "bench/output.h"

#include <cmath>
#include <iostream>
#include <memory>
#include <sstream>

namespace bench
{
namespace
{

std::unique_ptr<benchmark::BenchmarkReporter> reporter_for(const std::string &format)
{
    if (format == "console")
        return std::make_unique<benchmark::ConsoleReporter>(benchmark::ConsoleReporter::OO_None);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations" // its flags still offer the format
    if (format == "csv")
        return std::make_unique<benchmark::CSVReporter>();
#pragma GCC diagnostic pop
    return std::make_unique<benchmark::JSONReporter>();
}

} // namespace

bool Collector::ReportContext(const Context &context)
{
    context_.emplace(context);
    return true;
}

void Collector::ReportRuns(const std::vector<Run> &runs)
{
    for (Run run : runs) {
        // Google Benchmark adds the settings of a row to its name, but our names never change.
        run.run_name.iterations.clear();
        if (recorded_rows.contains(run.run_name.function_name)) {
            run.run_name.repetitions.clear();
            run.run_name.time_type.clear();
            run.cpu_accumulated_time = run.real_accumulated_time;
        }
        // The variation of a counter that is always zero is NaN, which is not JSON.
        for (auto &[name, counter] : run.counters)
            if (!std::isfinite(counter.value))
                counter.value = 0;
        runs_.push_back(run);
    }
}

std::string Collector::text(const std::string &format, const std::string &score) const
{
    std::ostringstream out;
    const auto reporter = reporter_for(format);
    reporter->SetOutputStream(&out);
    reporter->SetErrorStream(format == "csv" ? &std::cerr : &out); // which gets the context
    if (context_)
        reporter->ReportContext(*context_);
    reporter->ReportRuns(runs_);
    reporter->Finalize();
    std::string text = out.str();
    if (format == "json" && !score.empty())
        text.insert(text.rfind(']') + 1, ",\n  \"score\": " + score);
    return text;
}

} // namespace bench
