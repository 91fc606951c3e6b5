#include "bench/score/estimate.h"
#include "bench/statistics.h"

#include <span>

namespace bench::score
{
namespace
{

using Rounds = std::span<const PerWork<double>>;

constexpr size_t REPETITIONS = 3;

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

PerWork<double> rates_at_quantile(Rounds rounds, double share)
{
    return for_each_work(
        rounds, [share](const std::vector<double> &rates) { return quantile(rates, share); });
}

// A work that was starved of time counts as very slow, so that every score is finite.
double log_score(const PerWork<double> &rates, const Estimator &estimator)
{
    constexpr double LEAST_SHARE_OF_UNIT = 1e-6;
    std::vector<double> logarithms(WORK_COUNT);
    for (size_t w = 0; w < WORK_COUNT; w++) {
        const double unit = WORKS[w].*estimator.unit;
        logarithms[w] = std::log(100 * std::max(rates[w] / unit, LEAST_SHARE_OF_UNIT));
    }
    return mean(logarithms);
}

// Of a sustained run, the last five seconds; but at least a quarter, and at most five sixths.
Rounds counted_rounds(const Measurement &measured, const Estimator &estimator)
{
    constexpr double COUNTED_SECONDS = 5;
    const Rounds all = measured.rounds;
    if (!estimator.sustained)
        return all;
    const double share = std::clamp(COUNTED_SECONDS / measured.seconds, 1.0 / 4, 5.0 / 6);
    const auto count = static_cast<size_t>(share * static_cast<double>(all.size()));
    return all.last(std::max(count, REPETITIONS));
}

Pace pace_of(Rounds rounds, const Estimator &estimator)
{
    const Rounds early = rounds.first(rounds.size() / 3), late = rounds.last(rounds.size() / 3);
    const double usual_early = log_score(rates_at_quantile(early, 0.5), estimator);
    const double usual_late = log_score(rates_at_quantile(late, 0.5), estimator);
    const double best_late = log_score(rates_at_place(late, 1), estimator);
    return {.change = std::expm1(usual_late - usual_early),
            .fell = best_late < usual_early - estimator.drift_margin};
}

} // namespace

std::vector<PerWork<double>> best_rounds(const Measurement &measured, const Estimator &estimator)
{
    std::vector<PerWork<double>> best(REPETITIONS);
    for (size_t place = 0; place < REPETITIONS; place++)
        best[place] = rates_at_place(counted_rounds(measured, estimator), place);
    return best;
}

Estimate estimate(const Measurement &measured, const Estimator &estimator)
{
    const Rounds counted = counted_rounds(measured, estimator);
    const double log_value =
        log_score(for_each_work(best_rounds(measured, estimator), median), estimator);
    const double doubting =
        log_score(rates_at_quantile(counted, estimator.doubting_quantile), estimator);
    const double margin = std::hypot(estimator.drift_margin, (log_value - doubting) / 2);
    Estimate result = {.value = std::exp(log_value),
                       .low = std::exp(log_value - margin),
                       .high = std::exp(log_value + margin),
                       .average =
                           std::exp(log_score(for_each_work(measured.rounds, mean), estimator))};
    if (estimator.sustained)
        result.pace = pace_of(measured.rounds, estimator);
    return result;
}

} // namespace bench::score
