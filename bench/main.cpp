// diffmimo bench
#include "bench/rows.h"
#include "bench/suite.h"

extern "C" {
#include "diffmimo/context.h"
#include "tools/cli/cli.h"
}

#include <algorithm>
#include <iostream>
#include <omp.h>
#include <regex>

namespace bench
{
namespace
{

class Suite
{
public:
    explicit Suite(const cli_settings &settings) : settings_(settings) {}

    // Gathers the rows of every back end that is selected, and gives the exit status so far.
    int gather()
    {
        for (size_t b = 0; const char *name = dm_backend_name(b); b++) {
            dm_device device;
            if (const int status = cli_open_backend(&settings_, name, &device))
                return status;
            if (!device.backend)
                continue;
            const Target target = {.backend = device.backend, .device = settings_.run.device};
            const dm_device_info info = dm_device_describe(&device);
            dm_device_close(&device);
            if (info.emulated) {
                std::cerr << "diffmimo: " << name
                          << " is emulated on the CPU, so it is not timed\n";
                if (settings_.run.backend ||
                    (settings_.require && std::string(settings_.require) == name))
                    return EXIT_FAILED;
                continue;
            }
            gpu_ = *info.name ? target : gpu_;
            add_target(target);
        }
        if (rows_.empty())
            throw std::invalid_argument(
                "--filter matches no row; --benchmark_list_tests lists them");
        return EXIT_DONE;
    }

    int run(const std::string &command)
    {
        Plan plan = {.repetitions = settings_.quick ? 9 : 7,
                     .seconds = settings_.quick ? 0.012 : 0.03,
                     .flags = {settings_.operands, settings_.operands + settings_.operand_count},
                     .json_path = settings_.run.json_path,
                     .own_path = cli_benchmark_out(&settings_)};
        const auto has_flag = [&](const char *prefix) {
            return std::any_of(plan.flags.begin(), plan.flags.end(),
                               [&](const std::string &flag) { return flag.rfind(prefix, 0) == 0; });
        };
        if (plan.json_path && has_flag("--benchmark_format=csv"))
            throw std::invalid_argument(
                "--json does not go with --benchmark_format=csv; use --benchmark_out");
        const bool listing = has_flag("--benchmark_list_tests");
        if (!listing)
            measure_bounds();
        dm_device_info gpu = {};
        if (gpu_.backend) { // whose bounds have just brought it up to its working clock
            const Device device(gpu_);
            gpu = dm_device_describe(&device);
        }
        if (settings_.label)
            add_context("label", settings_.label);
        if (!listing)
            add_usual_context(gpu, command);
        const std::vector<Outcome> outcomes = run_rows(rows_, plan);
        if (outcomes.empty())
            return listing ? EXIT_DONE : EXIT_BAD_INPUT;
        if (!has_flag("--benchmark_format="))
            print(outcomes);
        size_t refused = 0;
        for (const Outcome &outcome : outcomes)
            if (!outcome.error.empty() && refused++ == 0)
                std::cerr << "diffmimo: " << outcome.name << " was not timed: " << outcome.error
                          << "\n";
        return refused ? EXIT_FAILED : EXIT_DONE;
    }

    // Prints the rows' names and an empty line. Then answers each "NAME SECONDS" with the seconds
    // of one run, measured over about that long, or with "error" and the reason. The name
    // "checked" says that an earlier process of this program has passed the checks.
    int serve() const
    {
        for (const Row &row : rows_)
            std::cout << row.name << "\n";
        std::cout << std::endl;
        std::unique_ptr<Job> job;
        std::string name, prepared;
        int64_t count = 1;
        for (double seconds = 0; std::cin >> name >> seconds;) {
            try {
                if (name == "checked") {
                    already_checked = true;
                    std::cout << 0 << std::endl;
                    continue;
                }
                const auto row = std::find_if(rows_.begin(), rows_.end(),
                                              [&](const Row &r) { return r.name == name; });
                if (row == rows_.end())
                    throw std::runtime_error("there is no such row");
                if (name != prepared) {
                    job = row->prepare();
                    count = runs_for(seconds, [&](int64_t runs) { return job->run(runs); });
                    prepared = name;
                }
                std::cout << job->run(count) / static_cast<double>(count) << std::endl;
            } catch (const std::exception &failure) {
                std::cout << "error " << failure.what() << std::endl;
            }
        }
        return EXIT_DONE;
    }

private:
    void add_target(Target target)
    {
        std::vector<Row> rows;
        const int threads =
            std::min(settings_.run.threads ? settings_.run.threads : dm_default_threads(),
                     omp_get_thread_limit());
        add_rows(target, {.quick = settings_.quick, .threads = threads},
                 &bounds_[target.backend->name], rows);
        const std::regex filter(settings_.filter ? settings_.filter : "");
        bool has_kernels = false;
        for (const Row &row : rows)
            if (std::regex_search(row.name, filter)) {
                rows_.push_back(row);
                has_kernels |= row.name.rfind("link/", 0) != 0;
            }
        if (has_kernels &&
            std::string(target.backend->name) != "ref") // whose algorithms are other ones
            with_bounds_.push_back(target);
    }

    void measure_bounds()
    {
        for (const Target target : with_bounds_) {
            const std::string name = target.backend->name;
            cli_status_line("measuring the bounds of %s", name.c_str());
            bounds_[name] = std::make_unique<Bounds>(target);
            add_context("bounds_" + name, bounds_[name]->describe());
        }
    }

    void print(std::vector<Outcome> outcomes) const
    {
        std::map<std::string, size_t> first_seen; // puts a kernel's back ends together
        const auto place = [&](const Outcome &o) {
            return first_seen.emplace(o.name.substr(0, o.name.find('/')), first_seen.size())
                .first->second;
        };
        int width = 0;
        for (const Outcome &outcome : outcomes) {
            place(outcome);
            width = std::max(width, static_cast<int>(outcome.name.size()));
        }
        std::stable_sort(outcomes.begin(), outcomes.end(),
                         [&](const Outcome &a, const Outcome &b) { return place(a) < place(b); });
        FILE *to = cli_table_stream(&settings_);
        fprintf(to, "%-*s %9s %5s %8s %8s %8s %5s %7s\n", width, "median of the repetitions",
                "time", "noise", "items/s", "bytes/s", "GFLOP/s", "bound", "error");
        for (const Outcome &o : outcomes) {
            const auto cell = [&](const char *key, int size, int decimals, double scale,
                                  const char *unit) {
                if (o.figures.count(key))
                    fprintf(to, " %*.*f%s", size - (*unit != 0), decimals,
                            scale * o.figures.at(key), unit);
                else
                    fprintf(to, " %*s", size, "");
            };
            if (!o.error.empty()) {
                fprintf(to, "%-*s not timed: %s\n", width, o.name.c_str(), o.error.c_str());
                continue;
            }
            fprintf(to, "%-*s %8ss %4.0f%% %8s %8s", width, o.name.c_str(),
                    with_prefix(o.seconds).c_str(), 100 * o.spread,
                    with_prefix(o.figures.at("items_per_second")).c_str(),
                    with_prefix(o.figures.at("bytes_per_second")).c_str());
            cell("gflops", 8, 1, 1, "");
            cell("share_of_bound", 5, 0, 100, "%");
            fprintf(to, " %7.1g\n", o.figures.at("error"));
        }
    }

    const cli_settings &settings_;
    Target gpu_ = {};
    std::vector<Row> rows_;
    std::vector<Target> with_bounds_;
    std::map<std::string, std::unique_ptr<Bounds>> bounds_;
};

int run(int argc, char **argv)
{
    static cli_settings settings;
    dm_error error;
    const std::unique_ptr<char, decltype(&free)> command(cli_join_command(argc, argv), free);
    if (argc < 2 || !command)
        throw std::invalid_argument("this program is started by `diffmimo bench`");
    dm_status status = cli_parse(argc - 1, argv + 1, &settings, &error);
    if (status == DM_OK)
        status = cli_check_outputs(&settings, &error);
    if (status == DM_OK)
        status = cli_resolve_auto(&settings, !cli_given(&settings, "--device"), &error);
    if (status != DM_OK)
        return cli_fail(status, &error);
    Suite suite(settings);
    if (const int so_far = suite.gather())
        return so_far;
    return settings.serve ? suite.serve() : suite.run(command.get());
}

} // namespace
} // namespace bench

int main(int argc, char **argv)
{
    try {
        return bench::run(argc, argv);
    } catch (const std::regex_error &) {
        std::cerr << "diffmimo: --filter is not a regular expression\n";
        return EXIT_BAD_INPUT;
    } catch (const std::exception &failure) {
        std::cerr << "diffmimo: " << failure.what() << "\n";
        return dynamic_cast<const std::invalid_argument *>(&failure) ? EXIT_BAD_INPUT : EXIT_FAILED;
    }
}
