#include "bench/flags.h"

#include <algorithm>
#include <regex>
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

std::regex pattern_of(const std::string &option, const std::string &text,
                      std::regex::flag_type syntax)
{
    try {
        return std::regex(text, syntax);
    } catch (const std::regex_error &) {
        throw std::invalid_argument(option + " is not a regular expression");
    }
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

NameFilter name_filter(const char *own_filter, const Flags &flags)
{
    const std::string given = flags.value("filter").value_or("");
    const bool negated = given.starts_with("-");
    const bool takes_all = given.empty() || given == "all";
    const std::regex theirs =
        pattern_of("--benchmark_filter", takes_all ? "." : given.substr(negated ? 1 : 0),
                   std::regex::extended);
    const std::regex ours =
        pattern_of("--filter", own_filter ? own_filter : "", std::regex::ECMAScript);
    return [=](const std::string &name, const std::string &full_name) {
        return std::regex_search(name, ours) && std::regex_search(full_name, theirs) != negated;
    };
}

} // namespace bench
