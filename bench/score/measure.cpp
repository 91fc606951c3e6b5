// The order in which the figures are checked and timed.
#include "bench/score/fresh_process.h"
#include "bench/score/score.h"

extern "C" {
#include "tools/cli/cli.h"
}

namespace bench::score
{
namespace
{

constexpr double PROCESS_SECONDS = 0.1;
constexpr int LEAST_PROCESSES_IN_A_SITTING = 3;

// All CPUs run the same code, so one check serves them all. Each GPU is checked by itself.
void check_works(Figure &figure)
{
    Request &request = figure.request;
    const std::vector<int> devices = figure.scope == Scope::GPU ? request.places : std::vector{0};
    for (size_t w = 0; w < WORK_COUNT; w++) {
        try {
            for (const int device : devices) {
                const double error = WORKS[w].check({.backend = request.backend, .device = device});
                figure.check_errors[w] = std::max(figure.check_errors[w], error);
            }
        } catch (const std::exception &failed_check) {
            request.errors[w] = failed_check.what();
        }
    }
}

// Times one core for half of the request's time. Each fresh process adds one round, on the next of
// the request's CPUs.
void add_one_core_sitting(const Request &request, Measurement &all)
{
    const double deadline = dm_now() + request.seconds / 2;
    for (int done = 0; done < LEAST_PROCESSES_IN_A_SITTING || dm_now() < deadline; done++) {
        Request share = request;
        share.places = {request.places[all.rounds.size() % request.places.size()]};
        share.seconds = PROCESS_SECONDS;
        const Measurement one = time_in_fresh_process(Method::TURNS, share);
        all.rounds.push_back(one.rounds.at(0));
        all.work = one.work;
        all.errors = one.errors;
        all.seconds += one.seconds;
        all.awake_seconds += one.awake_seconds;
        all.cpu_seconds += one.cpu_seconds;
        all.pinned &= one.pinned;
    }
}

// GPUs are timed in this process, since a GPU in exclusive mode admits no second one.
void time_works(Figure &figure)
{
    const Request &request = figure.request;
    cli_status_line("scoring %s", figure.title());
    try {
        switch (figure.scope) {
        case Scope::ONE_CORE: add_one_core_sitting(request, figure.measured); break;
        case Scope::CPU: figure.measured = time_in_fresh_process(Method::SUSTAINED, request); break;
        case Scope::GPU: figure.measured = time_sustained(request); break;
        }
    } catch (const std::exception &failure) {
        figure.request.errors.fill(failure.what());
        figure.measured = {.errors = figure.request.errors};
    }
}

} // namespace

// Another program on the core's second hardware thread can stay for seconds. So the one-core figure
// is timed in two halves, before and after the other figures.
void measure(Score &score)
{
    for (Figure &figure : score) {
        check_works(figure);
        time_works(figure);
    }
    for (Figure &figure : score) {
        if (figure.scope == Scope::ONE_CORE && !figure.measured.rounds.empty())
            time_works(figure);
        conclude(figure);
    }
}

} // namespace bench::score
