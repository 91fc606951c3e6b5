#include "bench/suite.h"
#include "bench/conditions.h"
#include "bench/output.h"
#include "bench/statistics.h"

extern "C" {
#include "core/io/output.h"
#include "tools/cli/cli.h"
}

#include <algorithm>
#include <cmath>
#include <iostream>

namespace bench
{
namespace
{

Outcome summarise(const std::string &name, const std::vector<Sample> &samples)
{
    std::vector<double> seconds;
    std::map<std::string, std::vector<double>> figures;
    for (const Sample &sample : samples) {
        seconds.push_back(sample.seconds);
        for (const auto &[key, value] : sample.figures)
            figures[key].push_back(value);
    }
    Outcome outcome = {.name = name,
                       .seconds = median(seconds),
                       .least_seconds = std::ranges::min(seconds),
                       .spread = deviation(seconds) / mean(seconds)};
    for (const auto &[key, values] : figures)
        outcome.figures[key] = median(values);
    return outcome;
}

// Google Benchmark would size a repetition by the CPU time of the calling thread, which may only
// sleep while others work, or spin while they wait for a CPU. So a threaded row is sized here, by
// the real time of one thread's share: waiting for threads cannot inflate that.
int64_t threaded_runs(const Row &row, const Plan &plan)
{
    const std::string given = plan.flags.value("min_time").value_or("");
    const double amount = strtod(given.c_str(), nullptr);
    if (given.ends_with("x"))
        return std::max<int64_t>(1, std::llround(amount));
    return runs_for(amount > 0 ? amount : plan.threaded_seconds, *row.prepare_one_thread());
}

class Runner
{
public:
    Runner(const std::vector<Row> &rows, const Plan &plan)
        : rows_(rows), plan_(plan), records_(rows.size())
    {
    }

    // A row that has its own way of timing is timed here and now.
    void register_row(size_t index)
    {
        const Row &row = rows_[index];
        Record &record = records_[index];
        // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library owns it
        auto *registered = benchmark::RegisterBenchmark(
            row.name.c_str(), [this, index](benchmark::State &state) { call(index, state); });
        if (row.on_device || row.record)
            registered->UseManualTime();
        try {
            if (row.record) {
                record.samples = row.record();
                registered->Iterations(1)->Repetitions(static_cast<int>(record.samples.size()));
            } else if (row.prepare_one_thread) {
                registered->Iterations(threaded_runs(row, plan_));
            }
        } catch (const std::exception &failure) {
            record.error = failure.what();
        }
    }

    std::vector<Outcome> outcomes() const
    {
        std::vector<Outcome> all;
        for (size_t i = 0; i < rows_.size(); i++) {
            if (!records_[i].error.empty())
                all.push_back({.name = rows_[i].name, .error = records_[i].error});
            else if (!records_[i].samples.empty())
                all.push_back(summarise(rows_[i].name, records_[i].samples));
        }
        return all;
    }

private:
    struct Record {
        int64_t iterations = 0;
        std::vector<Sample> samples;
        size_t replayed = 0; // how many of a recorded row's samples Google Benchmark has had
        std::string error;
    };

    void call(size_t index, benchmark::State &state)
    {
        Record &record = records_[index];
        try {
            if (record.error.empty()) {
                const Sample &sample =
                    rows_[index].record ? replay(record, state) : measure(index, state);
                for (const auto &[key, value] : sample.figures)
                    state.counters[key] = value;
            }
        } catch (const std::exception &failure) {
            record.error = failure.what();
        }
        if (!record.error.empty())
            state.SkipWithError(record.error.c_str());
    }

    static const Sample &replay(Record &record, benchmark::State &state)
    {
        const Sample &sample = record.samples[record.replayed++ % record.samples.size()];
        while (state.KeepRunningBatch(state.max_iterations))
            state.SetIterationTime(sample.seconds * static_cast<double>(state.max_iterations));
        return sample;
    }

    // Google Benchmark calls a row several times in finding its iteration count, so the job of the
    // last call is kept.
    Job &job_of(size_t index)
    {
        if (job_ && current_ == index)
            return *job_;
        const size_t percent = 100 * visits_++ / (rows_.size() * plan_.repetitions);
        cli_status_line("[%zu%%] %s", std::min<size_t>(percent, 99), rows_[index].name.c_str());
        job_.reset();
        job_ = rows_[index].prepare();
        current_ = index;
        const std::vector<Sample> &so_far = records_[index].samples;
        if (so_far.empty() || so_far[0].seconds < plan_.seconds)
            job_->run(1); // warms the caches, which a longer run does for itself
        return *job_;
    }

    const Sample &measure(size_t index, benchmark::State &state)
    {
        Job &job = job_of(index);
        const int64_t count = state.max_iterations;
        const std::optional<double> events_before = thermal_events();
        double total = 0;
        while (state.KeepRunningBatch(count)) {
            total = job.run(count);
            if (rows_[index].on_device)
                state.SetIterationTime(total);
        }
        const double seconds = total / static_cast<double>(count);
        Figures figures = rates_of(job.work, seconds);
        job.add_figures(seconds, figures);
        if (events_before)
            figures["cpu_throttled"] = thermal_events() != events_before;

        Record &record = records_[index];
        if (count != record.iterations) // the calls so far were only to find the count
            record.samples.clear();
        record.iterations = count;
        record.samples.push_back({.seconds = seconds, .figures = figures});
        return record.samples.back();
    }

    const std::vector<Row> &rows_;
    const Plan &plan_;
    std::vector<Record> records_;
    std::unique_ptr<Job> job_;
    size_t current_ = 0, visits_ = 0;
};

// `text` ends in a newline.
void write_whole(const char *path, std::string text)
{
    text.pop_back();
    dm_error error;
    require(dm_write_file(path, text.c_str(), &error), error);
}

} // namespace

void read_flags(const Plan &plan)
{
    // Google Benchmark keeps a pointer to the first word, so the words are static.
    static std::vector<std::string> words;
    words = {"diffmimo", "--benchmark_enable_random_interleaving=true",
             "--benchmark_repetitions=" + std::to_string(plan.repetitions),
             "--benchmark_min_time=" + std::to_string(plan.seconds) + MIN_TIME_UNIT};
    words.insert(words.end(), plan.flags.words.begin(), plan.flags.words.end());
    // Google Benchmark makes its report for files only if it has a file of its own, and it empties
    // that file at once. So it is given /dev/null.
    words.insert(words.end(), {"--benchmark_out=/dev/null", "--benchmark_filter=all"});
    std::vector<char *> argv(words.size());
    std::ranges::transform(words, argv.begin(), [](std::string &word) { return word.data(); });
    int argc = static_cast<int>(argv.size());
    benchmark::Initialize(&argc, argv.data());
    if (argc > 1)
        throw std::invalid_argument(std::string("Google Benchmark has no flag ") + argv[1]);
}

void add_context(const std::string &key, const std::string &value)
{
    benchmark::AddCustomContext(key, value);
}

std::string full_name(const Row &row)
{
    return row.on_device && !row.record ? row.name + "/manual_time" : row.name;
}

std::vector<Outcome> run_rows(const std::vector<Row> &rows, const Plan &plan)
{
    // --benchmark_display_aggregates_only hides repetitions from `shown`, but not from `filed`.
    Collector shown, filed;
    Runner runner(rows, plan);
    for (size_t i = 0; i < rows.size(); i++) {
        runner.register_row(i);
        if (rows[i].record)
            shown.recorded_rows.insert(rows[i].name);
    }
    filed.recorded_rows = shown.recorded_rows;
    benchmark::RunSpecifiedBenchmarks(&shown, &filed);
    cli_clear_status_line();

    std::vector<Outcome> outcomes = runner.outcomes();
    if (outcomes.empty())
        return outcomes;
    if (const auto format = plan.flags.value("format"))
        std::cout << shown.text(*format, plan.score) << std::flush;
    if (plan.json_path)
        write_whole(plan.json_path, filed.text("json", plan.score));
    if (plan.own_path)
        write_whole(plan.own_path,
                    filed.text(plan.flags.value("out_format").value_or("json"), plan.score));
    return outcomes;
}

} // namespace bench
