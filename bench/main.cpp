// `diffmimo bench` and `diffmimo score`. `score` is a quick run of the score's works alone.
#include "bench/checks.h"
#include "bench/latency.h"
#include "bench/rows.h"
#include "bench/score/fresh_process.h"
#include "bench/score/score.h"
#include "bench/serve.h"
#include "bench/table.h"
#include "bench/targets.h"

extern "C" {
#include "core/backend/cpus.h"
#include "tools/cli/options.h"
}

#include <algorithm>
#include <iostream>
#include <omp.h>

namespace bench
{
namespace
{

bool is_quick(const cli_settings &settings)
{
    return settings.quick || settings.command == CMD_SCORE;
}

Plan plan_for(const cli_settings &settings)
{
    const bool quick = is_quick(settings);
    Plan plan = {.repetitions = quick ? 9 : 7,
                 .seconds = quick ? 0.002 : 0.03,
                 .threaded_seconds = quick ? 0.006 : 0.03,
                 .flags = {{settings.operands, settings.operands + settings.operand_count}},
                 .json_path = settings.run.json_path,
                 .own_path = cli_benchmark_out(&settings)};
    if (plan.json_path && plan.flags.value("format") == "csv")
        throw std::invalid_argument(
            "--json does not go with --benchmark_format=csv; use --benchmark_out");
    return plan;
}

Sweep sweep_for(const cli_settings &settings)
{
    const bool scoring = settings.command == CMD_SCORE;
    const dm_cpu_set allowed = dm_allowed_cpus();
    const int by_default =
        scoring ? std::min(dm_cpu_set_count(&allowed), dm_job_cpus()) : dm_default_threads();
    const int threads = settings.run.threads ? settings.run.threads : by_default;
    return {.quick = is_quick(settings),
            .scored_only = scoring,
            .threads = std::min(threads, omp_get_thread_limit())};
}

class Suite
{
public:
    Suite(const cli_settings &settings, Targets targets)
        : settings_(settings), targets_(std::move(targets)), plan_(plan_for(settings)),
          filter_(name_filter(settings.filter, plan_.flags))
    {
        for (const Target target : targets_.timed)
            add_ordinary_rows(target);
    }

    int serve() const
    {
        require_rows();
        bench::serve(rows_, describe_gpu().pci_bus_id);
        return EXIT_DONE;
    }

    int run(const std::string &command)
    {
        read_flags(plan_);
        const Topology topology;
        const Gpus gpus = targets_.gpu ? find_gpus(targets_.gpu->backend) : Gpus();
        add_score_rows(topology, gpus);
        add_latency_rows(topology);
        require_rows();
        if (plan_.flags.is_set("list_tests")) {
            for (const Row &row : rows_)
                std::cout << full_name(row) << "\n";
            return EXIT_DONE;
        }

        check_ahead(rows_);
        measure_bounds();
        const auto context = describe_run(topology, describe_gpu(), gpus, command);
        for (const auto &[key, value] : context)
            add_context(key, value);
        if (settings_.label)
            add_context("label", settings_.label);
        score::measure(score_);
        if (!score_.empty())
            plan_.score = score::as_json(score_);
        const std::vector<Outcome> outcomes = run_rows(rows_, plan_);
        if (!plan_.flags.value("format"))
            print(context, outcomes);
        return status_of(outcomes);
    }

private:
    bool selects(const Row &row) const { return filter_(row.name, full_name(row)); }

    void require_rows() const
    {
        if (!rows_.empty())
            return;
        const std::string filter = settings_.filter ? "--filter" : "--benchmark_filter";
        throw std::invalid_argument(filter + " matches no row; --benchmark_list_tests lists them");
    }

    void add_ordinary_rows(Target target)
    {
        std::vector<Row> rows;
        add_rows(target, sweep_for(settings_), &bounds_[target.backend->name], rows);
        std::erase_if(rows, [&](const Row &row) { return !selects(row); });
        rows_.insert(rows_.end(), rows.begin(), rows.end());
        const auto is_kernel = [](const Row &row) { return !row.name.starts_with("link/"); };
        // The reference uses other algorithms, so the bounds do not apply to it.
        if (std::ranges::any_of(rows, is_kernel) && !target.is_reference())
            with_bounds_.push_back(target);
    }

    // A figure needs all of its rows, so a filter that drops one of them drops the figure.
    void add_score_rows(const Topology &topology, const Gpus &gpus)
    {
        score::Options options = {
            .cpu_backend = targets_.scored_cpu ? targets_.scored_cpu->backend : nullptr,
            .gpu_backend = targets_.gpu ? targets_.gpu->backend : nullptr,
            .most_threads = std::min(settings_.run.threads ? settings_.run.threads : DM_MAX_THREADS,
                                     omp_get_thread_limit()),
            .brief = settings_.quick,
            .sustain_seconds = settings_.sustain_seconds};
        const bool is_listed = settings_.run.devices && !settings_.all_devices;
        for (const auto &[number, gpu] : gpus)
            if (!is_listed || std::ranges::count(targets_.gpu_numbers, number))
                options.gpus.push_back(number);

        score_ = score::plan_score(topology, options);
        score_.remove_if([&](const score::Figure &figure) {
            return !std::ranges::all_of(score::rows_of(figure),
                                        [&](const Row &row) { return selects(row); });
        });
        for (const score::Figure &figure : score_)
            std::ranges::copy(score::rows_of(figure), std::back_inserter(rows_));
    }

    // A quick run times latency only on the back ends that it scores.
    void add_latency_rows(const Topology &topology)
    {
        const int cpu = topology.spread_fastest_cpus(1).at(0);
        for (const Target target : targets_.timed) {
            const bool is_scored = target == targets_.scored_cpu || target == targets_.gpu;
            if (is_quick(settings_) ? is_scored : !target.is_reference())
                std::ranges::copy_if(latency_rows(target, cpu), std::back_inserter(rows_),
                                     [&](const Row &row) { return selects(row); });
        }
    }

    void measure_bounds()
    {
        for (const Target target : with_bounds_) {
            const std::string name = target.backend->name;
            cli_status_line("measuring the bounds of %s", name.c_str());
            bounds_[name] = std::make_unique<Bounds>(target, is_quick(settings_));
            add_context("bounds_" + name, bounds_[name]->describe());
        }
    }

    // The GPU is described after its bounds are measured, which brings it up to its working clock.
    dm_device_info describe_gpu() const
    {
        if (!targets_.gpu)
            return {};
        const Device device(*targets_.gpu);
        return dm_device_describe(&device);
    }

    void print(const Context &context, std::vector<Outcome> outcomes) const
    {
        FILE *to = cli_table_stream(&settings_);
        if (settings_.command == CMD_SCORE) {
            print_machine(to, context);
            std::erase_if(outcomes, [](const Outcome &outcome) {
                return outcome.name.find("/score:") == std::string::npos &&
                       !outcome.name.starts_with("latency/");
            });
        }
        print_rows(to, outcomes);
        print_latencies(to, outcomes);
        if (!score_.empty())
            score::print(to, score_);
    }

    static int status_of(const std::vector<Outcome> &outcomes)
    {
        const auto failed = std::ranges::find_if(
            outcomes, [](const Outcome &outcome) { return !outcome.error.empty(); });
        if (failed == outcomes.end())
            return EXIT_DONE;
        std::cerr << "diffmimo: " << failed->name << " was not timed: " << failed->error << "\n";
        return EXIT_FAILED;
    }

    const cli_settings &settings_;
    const Targets targets_;
    Plan plan_;
    const NameFilter filter_;
    std::vector<Row> rows_;
    std::vector<Target> with_bounds_;
    std::map<std::string, std::unique_ptr<Bounds>> bounds_;
    score::Score score_;
};

int run(int argc, char **argv)
{
    if (score::answer_as_fresh_process(argc, argv))
        return EXIT_DONE;
    static cli_settings settings;
    dm_error error;
    const std::unique_ptr<char, decltype(&free)> command(cli_join_command(argc, argv), free);
    if (argc < 2 || !command)
        throw std::invalid_argument("this program is started by `diffmimo bench`");
    dm_status status = cli_parse(argc - 1, argv + 1, &settings, &error);
    if (status == DM_OK)
        status = cli_check_outputs(&settings, &error);
    if (status == DM_OK)
        status = cli_resolve_auto(&settings, &error);
    if (status != DM_OK)
        return cli_fail(status, &error);
    Targets targets;
    if (const int so_far = find_targets(settings, targets))
        return so_far;
    Suite suite(settings, std::move(targets));
    return settings.serve ? suite.serve() : suite.run(command.get());
}

} // namespace
} // namespace bench

int main(int argc, char **argv)
{
    try {
        return bench::run(argc, argv);
    } catch (const std::exception &failure) {
        std::cerr << "diffmimo: " << failure.what() << "\n";
        return dynamic_cast<const std::invalid_argument *>(&failure) ? EXIT_BAD_INPUT : EXIT_FAILED;
    }
}
