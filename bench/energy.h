// Measures the energy that the CPU's packages use, by RAPL, or that GPUs use, by NVML.
#pragma once

#include "bench/job.h"

#include <optional>

namespace bench
{

class EnergyMeter
{
public:
    // Starts to measure these devices, which must outlive the meter. A host device stands for all
    // of the CPU's packages.
    explicit EnergyMeter(std::vector<const dm_device *> devices);

    // Whether every device has a counter that this process may read.
    bool is_readable() const { return !last_.empty(); }
    // The joules that have been used since the meter was made. A package's counter wraps within
    // minutes, so a longer run must call this every few seconds.
    std::optional<double> joules();

private:
    struct Counter {
        double microjoules;
        double range; // the value at which the counter wraps
    };

    static std::vector<Counter> read_packages();
    std::vector<Counter> read_counters() const;

    std::vector<const dm_device *> devices_;
    std::vector<Counter> last_;
    double microjoules_ = 0;
};

} // namespace bench
