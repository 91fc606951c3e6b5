#include "bench/score/estimate.h"
#include "bench/statistics.h"

#include <span>

namespace bench::score
{
namespace
{

using Rounds = std::span<const PerWork<double>>;

constexpr size_t SUSTAINED_REPETITIONS = 3;

// Applies `summary` to each work's rates.
PerWork<double> for_each_work(Rounds rounds, const auto &summary)
{
    PerWork<double> summaries = {};
    for (size_t w = 0; w < WORK_COUNT; w++) {
        std::vector<double> rates;
        for (const PerWork<double> &round : rounds)
            rates.push_back(round[w]);
        summaries[w] = summary(rates);
    }
    return summaries;
}

// Each work's rate in its best round for a `place` of 0, in its second best for 1, and so on.
PerWork<double> rates_at_place(Rounds rounds, size_t place)
{
    return for_each_work(rounds, [place](std::vector<double> rates) {
        std::ranges::sort(rates, std::greater());
        return rates.at(place);
    });
}

// A work that was starved of time counts as very slow, so that every score is finite.
double log_score(const PerWork<double> &rates, Method method)
{
    constexpr double LEAST_SHARE_OF_UNIT = 1e-6;
    std::vector<double> logarithms(WORK_COUNT);
    for (size_t w = 0; w < WORK_COUNT; w++) {
        const double unit = method == Method::TURNS ? WORKS[w].cached_unit : WORKS[w].streamed_unit;
        logarithms[w] = std::log(100 * std::max(rates[w] / unit, LEAST_SHARE_OF_UNIT));
    }
    return mean(logarithms);
}

double median_log_score(Rounds rounds, Method method)
{
    return log_score(for_each_work(rounds, median), method);
}

std::vector<double> log_scores_of_processes(Rounds rounds)
{
    std::vector<double> scores;
    for (const PerWork<double> &round : rounds)
        scores.push_back(log_score(round, Method::TURNS));
    return scores;
}

// A neighbour on the core's other thread costs about a quarter, while the core's own clock wanders
// by a few percent. So the rounds within a tenth of the best had the core to themselves, and their
// median repeats better than the best does.
std::vector<PerWork<double>> rounds_left_alone(Rounds rounds)
{
    const std::vector<double> scores = log_scores_of_processes(rounds);
    const double least = std::ranges::max(scores) + std::log(0.9);
    std::vector<PerWork<double>> alone;
    for (size_t i = 0; i < rounds.size(); i++)
        if (scores[i] >= least)
            alone.push_back(rounds[i]);
    return alone;
}

// The last five seconds of a sustained run; but at least a quarter, and at most five sixths.
Rounds warm_rounds(const Measurement &measured)
{
    constexpr double WARM_SECONDS = 5;
    const double share = std::clamp(WARM_SECONDS / measured.seconds, 1.0 / 4, 5.0 / 6);
    const auto count = static_cast<size_t>(share * static_cast<double>(measured.rounds.size()));
    return Rounds(measured.rounds).last(std::max(count, SUSTAINED_REPETITIONS));
}

// How unsure the run itself shows its figure to be, as a logarithm. The further a sustained run's
// usual round lies below its best, the likelier another run finds better or worse ones.
double own_margin(const Measurement &measured, Method method, double log_value)
{
    if (method == Method::TURNS)
        return deviation(log_scores_of_processes(rounds_left_alone(measured.rounds)));
    return (log_value - median_log_score(warm_rounds(measured), method)) / 2;
}

Pace pace_of(Rounds rounds, double drift_margin)
{
    const Rounds early = rounds.first(rounds.size() / 3);
    const Rounds late = rounds.last(rounds.size() / 3);
    const double usual_early = median_log_score(early, Method::SUSTAINED);
    const double usual_late = median_log_score(late, Method::SUSTAINED);
    const double best_late = log_score(rates_at_place(late, 1), Method::SUSTAINED);
    return {.change = std::expm1(usual_late - usual_early),
            .fell = best_late < usual_early - drift_margin};
}

} // namespace

std::vector<PerWork<double>> best_rounds(const Measurement &measured, Method method)
{
    if (method == Method::TURNS)
        return rounds_left_alone(measured.rounds);
    std::vector<PerWork<double>> best(SUSTAINED_REPETITIONS);
    for (size_t place = 0; place < best.size(); place++)
        best[place] = rates_at_place(warm_rounds(measured), place);
    return best;
}

Estimate estimate(const Measurement &measured, const Estimator &estimator)
{
    const Method method = estimator.method;
    const double log_value = median_log_score(best_rounds(measured, method), method);
    const double margin =
        std::hypot(estimator.drift_margin, own_margin(measured, method, log_value));
    Estimate result = {.value = std::exp(log_value),
                       .low = std::exp(log_value - margin),
                       .high = std::exp(log_value + margin),
                       .average =
                           std::exp(log_score(for_each_work(measured.rounds, mean), method))};
    if (method == Method::SUSTAINED)
        result.pace = pace_of(measured.rounds, estimator.drift_margin);
    return result;
}

} // namespace bench::score
