#include "bench/suite.h"
#include "bench/conditions.h"

extern "C" {
#include "core/backend/machine.h"
#include "core/io/output.h"
#include "tools/cli/cli.h"
}

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <sstream>
#include <sys/mman.h>
#include <unistd.h>

namespace bench
{
namespace
{

// Keeps the JSON until the end, so that a file is replaced whole or not at all.
class Recorder : public benchmark::BenchmarkReporter
{
public:
    Recorder(const std::string &format)
    {
        json_.SetOutputStream(&text);
        if (format == "console")
            display_ =
                std::make_unique<benchmark::ConsoleReporter>(benchmark::ConsoleReporter::OO_None);
    }

    bool ReportContext(const Context &context) override
    {
        return json_.ReportContext(context) && (!display_ || display_->ReportContext(context));
    }

    void ReportRuns(const std::vector<Run> &reported) override
    {
        std::vector<Run> runs = reported;
        // The variation of a counter that is always zero is NaN, which is not JSON.
        for (Run &run : runs)
            for (auto &counter : run.counters)
                counter.second.value =
                    std::isfinite(counter.second.value) ? counter.second.value : 0;
        json_.ReportRuns(runs);
        if (display_)
            display_->ReportRuns(runs);
    }

    void Finalize() override { json_.Finalize(); }

    std::ostringstream text;

private:
    benchmark::JSONReporter json_;
    std::unique_ptr<benchmark::BenchmarkReporter> display_;
};

// Google Benchmark calls a row several times in finding its iteration count, so the job of the
// last call is kept, and of those calls only the last is a repetition.
class Runner
{
public:
    Runner(const std::vector<Row> &rows, size_t expected)
        : rows_(rows), records_(rows.size()), expected_(expected)
    {
    }

    void call(size_t index, benchmark::State &state)
    {
        Record &record = records_[index];
        try {
            measure(index, state, record);
        } catch (const std::exception &failure) {
            record.error = failure.what();
            state.SkipWithError(failure.what());
        }
    }

    std::vector<Outcome> outcomes() const
    {
        std::vector<Outcome> all;
        for (size_t i = 0; i < rows_.size(); i++) {
            if (!records_[i].error.empty())
                all.push_back({rows_[i].name, records_[i].error});
            else if (!records_[i].samples.empty())
                all.push_back(summarise(rows_[i].name, records_[i].samples));
        }
        return all;
    }

private:
    struct Record {
        int64_t iterations = 0;
        std::vector<std::pair<double, Figures>> samples;
        std::string error;
    };

    void measure(size_t index, benchmark::State &state, Record &record)
    {
        if (!job_ || current_ != index) {
            cli_status_line("[%zu%%] %s", std::min<size_t>(100 * visits_++ / expected_, 99),
                            rows_[index].name.c_str());
            job_.reset();
            job_ = rows_[index].prepare();
            current_ = index;
            if (record.samples.empty() || record.samples[0].first < 0.1)
                job_->run(1); // warms the caches
        }
        const int64_t count = state.max_iterations;
        const std::optional<double> events_before = thermal_events();
        double total = 0;
        while (state.KeepRunningBatch(count)) {
            total = job_->run(count);
            if (rows_[index].on_device)
                state.SetIterationTime(total);
        }
        const double seconds = total / static_cast<double>(count);
        Figures figures = figures_of(seconds);
        if (events_before)
            figures["cpu_throttled"] = thermal_events() != events_before;
        for (const auto &[key, value] : figures)
            state.counters[key] = value;
        if (count != record.iterations)
            record.samples.clear();
        record.iterations = count;
        record.samples.emplace_back(seconds, figures);
    }

    Figures figures_of(double seconds) const
    {
        const dm_work &work = job_->work;
        Figures figures = {{"items_per_second", work.items / seconds},
                           {"bytes_per_second", (work.bytes_read + work.bytes_written) / seconds}};
        if (work.flops > 0)
            figures["gflops"] = work.flops / seconds / 1e9;
        if (work.operations > 0)
            figures["operations_per_second"] = work.operations / seconds;
        job_->add_figures(seconds, figures);
        return figures;
    }

    static Outcome summarise(const std::string &name,
                             std::vector<std::pair<double, Figures>> samples)
    {
        std::sort(samples.begin(), samples.end());
        const auto count = static_cast<double>(samples.size());
        double mean = 0, squares = 0;
        for (const auto &sample : samples)
            mean += sample.first / count;
        for (const auto &sample : samples)
            squares += (sample.first - mean) * (sample.first - mean);
        const auto &median = samples[samples.size() / 2];
        return {.name = name,
                .seconds = median.first,
                .least_seconds = samples[0].first,
                .spread = std::sqrt(squares / std::max(count - 1, 1.0)) / mean,
                .figures = median.second};
    }

    const std::vector<Row> &rows_;
    std::vector<Record> records_;
    std::unique_ptr<Job> job_;
    size_t current_ = 0, visits_ = 0, expected_;
};

// Does nothing without a path or without text, which ends in a newline.
void write_whole(const char *path, std::string text)
{
    if (!path || text.empty())
        return;
    text.pop_back();
    dm_error error;
    require(dm_write_file(path, text.c_str(), &error), error);
}

// What follows `prefix` in the last flag that has it.
std::string flag_value(const Plan &plan, const std::string &prefix)
{
    std::string value;
    for (const std::string &flag : plan.flags)
        if (flag.rfind(prefix, 0) == 0)
            value = flag.substr(prefix.size());
    return value;
}

// Google Benchmark empties its output file before it knows of any row, so it is given one in
// memory.
class OwnOutput
{
public:
    explicit OwnOutput(const char *path)
        : path_(path), descriptor_(path ? memfd_create("benchmark_out", MFD_CLOEXEC) : -1)
    {
        if (path && descriptor_ < 0)
            throw std::runtime_error("cannot make a file in memory for --benchmark_out");
    }
    OwnOutput(const OwnOutput &) = delete;
    OwnOutput &operator=(const OwnOutput &) = delete;
    ~OwnOutput() { close(descriptor_); }

    std::string stand_in() const
    {
        return path_ ? "/proc/self/fd/" + std::to_string(descriptor_) : "";
    }

    void save() const
    {
        std::ostringstream text;
        text << std::ifstream(stand_in()).rdbuf();
        write_whole(path_, text.str());
    }

private:
    const char *path_;
    int descriptor_;
};

void initialise(const Plan &plan, const OwnOutput &own)
{
    // Google Benchmark keeps a pointer to the first of these.
    static std::vector<std::string> words;
    words = {"diffmimo", "--benchmark_enable_random_interleaving=true",
             "--benchmark_repetitions=" + std::to_string(plan.repetitions),
             "--benchmark_min_time=" + std::to_string(plan.seconds) + MIN_TIME_UNIT};
    words.insert(words.end(), plan.flags.begin(), plan.flags.end());
    if (plan.own_path)
        words.push_back("--benchmark_out=" + own.stand_in());
    std::vector<char *> argv(words.size());
    std::transform(words.begin(), words.end(), argv.begin(),
                   [](std::string &word) { return word.data(); });
    int argc = static_cast<int>(argv.size());
    benchmark::Initialize(&argc, argv.data());
    if (argc > 1)
        throw std::invalid_argument(std::string("Google Benchmark has no flag ") + argv[1]);
}

} // namespace

void add_context(const std::string &key, const std::string &value)
{
    benchmark::AddCustomContext(key, value);
}

void add_usual_context(const dm_device_info &gpu, const std::string &command)
{
    bool failed;
    const dm_json all = dm_json_root(&failed);
    dm_describe_machine(&gpu, all);
    dm_describe_build(all);
    dm_json_text(all, "command", command.c_str());
    if (failed)
        throw std::bad_alloc();
    json_object_iter member;
    json_object_object_foreachC (all.node, member)
        add_context(member.key, json_object_get_string(member.val));
    json_object_put(all.node);
    if (!*gpu.name)
        add_context("gpu", "none");
    for (const auto &[key, value] : describe_conditions())
        add_context(key, value);
}

std::vector<Outcome> run_rows(const std::vector<Row> &rows, const Plan &plan)
{
    const OwnOutput own(plan.own_path);
    initialise(plan, own);
    Runner runner(rows, std::max<size_t>(rows.size() * plan.repetitions, 1));
    for (size_t i = 0; i < rows.size(); i++) {
        // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns it
        auto *registered = benchmark::RegisterBenchmark(
            rows[i].name.c_str(), [&runner, i](benchmark::State &state) { runner.call(i, state); });
        if (rows[i].on_device)
            registered->UseManualTime();
    }
    const std::string format = flag_value(plan, "--benchmark_format=");
    Recorder recorder(format);
    if (format == "csv")
        benchmark::RunSpecifiedBenchmarks();
    else
        benchmark::RunSpecifiedBenchmarks(&recorder);
    cli_clear_status_line();

    std::vector<Outcome> outcomes = runner.outcomes();
    const std::string text = recorder.text.str();
    if (outcomes.empty() || format == "json") // the list of names comes this way too
        std::cout << text << std::flush;
    if (!outcomes.empty()) {
        write_whole(plan.json_path, text);
        own.save();
    }
    return outcomes;
}

std::string with_prefix(double value)
{
    const int power =
        std::clamp(static_cast<int>(std::floor(std::log10(value * 1.0005) / 3)), -3, 4);
    char text[32];
    dm_format(text, sizeof text, "%.3g %.1s", value / std::pow(1e3, power),
              power ? &"num kMGT"[power + 3] : "");
    return text;
}

} // namespace bench
