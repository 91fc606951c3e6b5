// The score as a member of a file, which docs/formats.md describes, and as a table.
#include "bench/json.h"
#include "bench/score/score.h"

#include <algorithm>
#include <cmath>

namespace bench::score
{
namespace
{

void describe_extent(const Figure &figure, dm_json into)
{
    dm_json_text(into, "backend", figure.request.backend->name);
    dm_json_count(into, "used", figure.used());
    dm_json_count(into, "available", figure.available);
}

void describe_result(const Figure &figure, const Estimate &result, dm_json into)
{
    const Measurement &measured = figure.measured;
    dm_json_real(into, "value", result.value);
    dm_json_real(into, "low", result.low);
    dm_json_real(into, "high", result.high);
    describe_extent(figure, into);
    dm_json_real(into, "seconds", measured.seconds);
    dm_json_real(into, "average", result.average);
    if (result.pace) {
        dm_json_real(into, "pace_change", result.pace->change);
        dm_json_flag(into, "pace_fell", result.pace->fell);
    }
    if (figure.scope != Scope::GPU) {
        dm_json_real(into, "others_share", measured.others_share());
        dm_json_flag(into, "pinned", measured.pinned);
    }
    if (figure.scope == Scope::CPU)
        dm_json_count(into, "data_bytes", static_cast<uint64_t>(figure.request.data_bytes));
    if (measured.joules > 0) {
        dm_json_real(into, "joules", measured.joules);
        dm_json_real(into, "watts", measured.joules / measured.seconds);
    }
}

// Such as "avx2, 16 of 128 threads".
std::string extent_of(const Figure &figure)
{
    std::string text = figure.request.backend->name;
    if (figure.scope == Scope::ONE_CORE)
        return text;
    text += ", " + std::to_string(figure.used());
    if (figure.used() < figure.available)
        text += " of " + std::to_string(figure.available);
    text += figure.scope == Scope::GPU ? " GPU" : " thread";
    return std::max(figure.used(), figure.available) > 1 ? text + "s" : text;
}

const char *word_for(const Pace &pace)
{
    constexpr double STEADY_CHANGE = 0.05;
    if (pace.fell)
        return "fell";
    return std::abs(pace.change) <= STEADY_CHANGE ? "held" : "varied";
}

void print_result(FILE *to, const Figure &figure, const Estimate &result)
{
    const Measurement &measured = figure.measured;
    char interval[48], others[16] = "", pace[32] = "";
    dm_format(interval, sizeof interval, "%.1f to %.1f", result.low, result.high);
    if (figure.scope != Scope::GPU)
        dm_format(others, sizeof others, "%.0f%%", 100 * measured.others_share());
    if (result.pace)
        dm_format(pace, sizeof pace, "%s (%+.0f%%)", word_for(*result.pace),
                  100 * result.pace->change);
    fprintf(to, " %8.1f %20s %12s  %-14s %s", result.value, interval, others, pace,
            extent_of(figure).c_str());
    if (measured.joules > 0)
        fprintf(to, ", %.0f W", measured.joules / measured.seconds);
    fputs(measured.pinned ? "\n" : ", not pinned\n", to);
}

} // namespace

std::string as_json(const Score &score)
{
    const Json json;
    dm_json_count(json.root, "version", VERSION);
    std::optional<dm_json> unscored;
    for (const Figure &figure : score) {
        if (figure.result) {
            describe_result(figure, *figure.result, dm_json_object(json.root, figure.key()));
            continue;
        }
        if (!unscored)
            unscored = dm_json_object(json.root, "unscored");
        const dm_json entry = dm_json_object(*unscored, figure.key());
        dm_json_text(entry, "reason", figure.failure.c_str());
        describe_extent(figure, entry);
    }
    return json.text();
}

void print(FILE *to, const Score &score)
{
    fprintf(to, "\nscore %-3d %8s %20s %12s  %-14s %s\n", VERSION, "value", "95% interval",
            "others took", "pace", "on");
    for (const Figure &figure : score) {
        fprintf(to, "%-9s", figure.title());
        if (figure.result)
            print_result(to, figure, *figure.result);
        else
            fprintf(to, " no score: %s\n", figure.failure.c_str());
    }
}

} // namespace bench::score
