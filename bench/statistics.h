#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace bench
{

// mean, median and deviation each need at least one value.

inline double mean(const std::vector<double> &values)
{
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

inline double median(std::vector<double> values)
{
    std::ranges::sort(values);
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

// The sample's standard deviation; 0 for a single value.
inline double deviation(const std::vector<double> &values)
{
    const double centre = mean(values);
    double squares = 0;
    for (const double value : values)
        squares += (value - centre) * (value - centre);
    return std::sqrt(squares / std::max(static_cast<double>(values.size()) - 1, 1.0));
}

} // namespace bench
