#include "bench/flags.h"

#include <algorithm>
#include <set>
#include <stdexcept>

namespace bench
{
namespace
{

std::string in_capitals(std::string text)
{
    for (char &letter : text)
        letter = static_cast<char>(toupper(static_cast<unsigned char>(letter)));
    return text;
}

} // namespace

std::optional<std::string> Flags::value(const std::string &name) const
{
    const std::string flag = "--benchmark_" + name;
    for (auto word = words.rbegin(); word != words.rend(); ++word)
        if (*word == flag || word->starts_with(flag + "="))
            return word->substr(std::min(word->size(), flag.size() + 1));
    const char *variable = getenv(("BENCHMARK_" + in_capitals(name)).c_str());
    return variable ? std::optional<std::string>(variable) : std::nullopt;
}

bool Flags::is_set(const std::string &name) const
{
    static const std::set<std::string> denials = {"0", "F", "N", "FALSE", "NO", "OFF"};
    return !denials.contains(in_capitals(value(name).value_or("0")));
}

NameFilter::NameFilter(const Flags &flags)
{
    const std::string given = flags.value("filter").value_or("");
    negated_ = given.starts_with("-");
    const bool takes_all = given.empty() || given == "all";
    try {
        pattern_.assign(takes_all ? "." : given.substr(negated_ ? 1 : 0), std::regex::extended);
    } catch (const std::regex_error &) {
        throw std::invalid_argument("--benchmark_filter is not a regular expression");
    }
}

bool NameFilter::selects(const std::string &name) const
{
    return std::regex_search(name, pattern_) != negated_;
}

} // namespace bench
