// The energy that the CPU's packages take, by RAPL, or that GPUs take, by NVML.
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
    // The energy since the start. A package's counter wraps within minutes, so a longer run calls
    // this every few seconds.
    std::optional<double> joules();

private:
    struct Counter {
        double microjoules;
        double range; // at which it wraps
    };

    static std::vector<Counter> read_packages();
    std::vector<Counter> read_counters() const;

    std::vector<const dm_device *> devices_;
    std::vector<Counter> last_;
    double microjoules_ = 0;
};

} // namespace bench
