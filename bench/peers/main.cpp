// peers [--backend avx2|avx512] [--filter REGEX] [--json FILE] [--benchmark_FLAG=VALUE...]
//
// Prints each speed target beside what one run measures. A missed target is reported, and is not a
// failure: the figures belong to the machine.
#include "bench/context.h"
#include "bench/peers/comparisons.h"
#include "bench/suite.h"
#include "bench/table.h"

extern "C" {
#include "tools/cli/options.h"
}

#include <algorithm>
#include <iostream>
#include <regex>
#include <unistd.h>

namespace
{

// OpenBLAS and MKL pick their instruction sets as they load, so the program starts itself again.
void give_blas_our_instruction_set(const std::string &backend, char **argv)
{
    const char *wanted = backend == "avx512" ? "SkylakeX" : "Haswell",
               *set = getenv("OPENBLAS_CORETYPE");
    if (set && std::string(set) == wanted && getenv("MKL_THREADING_LAYER"))
        return;
    setenv("MKL_ENABLE_INSTRUCTIONS", backend == "avx512" ? "AVX512" : "AVX2", 1);
    setenv("MKL_THREADING_LAYER", "SEQUENTIAL", 1);
    setenv("OPENBLAS_CORETYPE", wanted, 1);
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    unsetenv("OPENBLAS_L2_SIZE");
    execv("/proc/self/exe", argv);
    throw std::runtime_error("cannot start again with OPENBLAS_CORETYPE set");
}

struct Best {
    double rate = 0;
    std::string library;
};

// Each side's fastest repetition, since a shared machine only ever slows one down.
Best best_of(const std::vector<bench::Outcome> &outcomes, const std::string &prefix)
{
    const std::regex library_in_name("[^/]*/(?:peer-)?([^/]*).*");
    Best best;
    for (const bench::Outcome &outcome : outcomes) {
        if (!outcome.error.empty())
            throw std::runtime_error(outcome.name + ": " + outcome.error);
        const double rate =
            outcome.figures.at("items_per_second") * outcome.seconds / outcome.least_seconds;
        if (outcome.name.rfind(prefix, 0) == 0 && rate > best.rate)
            best = {.rate = rate,
                    .library = std::regex_replace(outcome.name, library_in_name, "$1")};
    }
    return best;
}

void print(const std::vector<peers::Comparison> &comparisons,
           const std::vector<bench::Outcome> &outcomes)
{
    printf("%-40s %9s %9s %-9s %8s  %s\n", "items per second", "ours", "other", "", "ratio",
           "target");
    for (const peers::Comparison &c : comparisons) {
        const Best other = best_of(outcomes, c.theirs);
        const double ours = best_of(outcomes, c.ours).rate, theirs = other.rate;
        if (ours == 0 || theirs == 0)
            continue;
        const double ratio = c.at_most ? theirs / ours : ours / theirs;
        printf("%-40s %9s %9s %-9s %7.2fx", c.title.c_str(), bench::with_prefix(ours).c_str(),
               bench::with_prefix(theirs).c_str(), other.library.c_str(), ratio);
        if (c.target > 0)
            printf("  %s %gx: %s", c.at_most ? "at most" : "at least", c.target,
                   (c.at_most ? ratio <= c.target : ratio >= c.target) ? "met" : "MISSED");
        printf("\n");
    }
}

int run(int argc, char **argv)
{
    static cli_settings settings;
    std::string as_bench = "bench";
    std::vector<char *> arguments(argv, argv + argc);
    arguments[0] = as_bench.data();
    dm_error error;
    bench::require(cli_parse(argc, arguments.data(), &settings, &error), error);
    bench::require(cli_check_outputs(&settings, &error), error);
    dm_device device;
    if (settings.run.backend || dm_device_open(&device, "avx512", 0, nullptr) != DM_OK)
        bench::require(dm_device_open(&device, settings.run.backend ? settings.run.backend : "avx2",
                                      0, &error),
                       error);
    const std::string backend = device.backend->name;
    if (settings.help || backend.rfind("avx", 0) != 0)
        throw std::runtime_error("usage: peers [--backend avx2|avx512] [--filter REGEX] [--json "
                                 "FILE] [--benchmark_FLAG=VALUE...]");
    give_blas_our_instruction_set(backend, argv);

    const std::string mkl = peers::mkl_version();
    const std::string libraries = peers::blas_version() + "; " + peers::fftw_version() + "; " +
                                  (mkl.empty() ? "no MKL" : mkl);
    std::cout << backend << ", one thread; " << libraries << std::endl;
    for (const auto &[key, value] : bench::describe_run({}, {}, {}, "peers --backend " + backend))
        bench::add_context(key, value);
    bench::add_context("peers", libraries);
    peers::Lineup lineup = peers::lineup_for({device.backend, 0});
    const bench::Plan plan = {
        .repetitions = 21,
        .seconds = 0.01,
        .flags = {{settings.operands, settings.operands + settings.operand_count}},
        .json_path = settings.run.json_path,
        .own_path = cli_benchmark_out(&settings)};
    bench::read_flags(plan);
    const bench::NameFilter filter = bench::name_filter(settings.filter, plan.flags);
    std::vector<bench::Row> rows;
    std::copy_if(lineup.rows.begin(), lineup.rows.end(), std::back_inserter(rows),
                 [&](const bench::Row &row) { return filter(row.name, row.name); });
    print(lineup.comparisons, bench::run_rows(rows, plan));
    return EXIT_DONE;
}

} // namespace

int main(int argc, char **argv)
{
    try {
        return run(argc, argv);
    } catch (const std::exception &failure) {
        std::cerr << "peers: " << failure.what() << "\n";
        return EXIT_FAILED;
    }
}
