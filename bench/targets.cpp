#include "bench/targets.h"

#include <algorithm>
#include <iostream>

namespace bench
{
namespace
{

// `score` takes the CPU's fastest back end and the GPU's, unless it is told of another.
bool is_wanted(const cli_settings &settings, const char *name)
{
    return settings.command != CMD_SCORE || settings.run.backend ||
           cli_is_named(settings.require, name) || cli_is_named(dm_fastest_cpu_backend(), name) ||
           dm_backend_is_gpu(name);
}

bool scores_the_cpu(const cli_settings &settings, Target target)
{
    const char *chosen = settings.run.backend ? settings.run.backend : dm_fastest_cpu_backend();
    return cli_is_named(chosen, target.backend->name) && !target.backend->driver &&
           !target.is_reference();
}

} // namespace

int find_targets(const cli_settings &settings, Targets &targets)
{
    if (settings.command == CMD_SCORE && cli_is_named(settings.run.backend, "ref"))
        throw std::invalid_argument("ref is the plain reference, and has no score; "
                                    "time it with `diffmimo bench --backend ref`");
    for (size_t b = 0; const char *name = dm_backend_name(b); b++) {
        if (!is_wanted(settings, name))
            continue;
        dm_devices devices;
        if (const int status = cli_open_backend(&settings, name, dm_listener{}, &devices))
            return status; // find_gpus tells of the GPUs that cannot be opened
        if (!devices.count)
            continue;
        const Target target = {.backend = devices.at[0].backend, .device = devices.at[0].index};
        const bool emulated = dm_device_describe(&devices.at[0]).emulated;
        std::vector<int> numbers(devices.count);
        std::transform(devices.at, devices.at + devices.count, numbers.begin(),
                       [](const dm_device &device) { return device.index; });
        cli_close_devices(&devices);
        if (emulated) {
            std::cerr << "diffmimo: " << name << " is emulated on the CPU, so it is not timed\n";
            if (settings.run.backend || cli_is_named(settings.require, name))
                return EXIT_FAILED;
            continue;
        }
        targets.timed.push_back(target);
        if (scores_the_cpu(settings, target))
            targets.scored_cpu = target;
        if (target.backend->driver) {
            targets.gpu = target;
            targets.gpu_numbers = numbers;
        }
    }
    return EXIT_DONE;
}

Gpus find_gpus(const dm_backend *backend)
{
    Gpus gpus;
    for (int number = 0; number < backend->driver->count(); number++) {
        try {
            const Device device({.backend = backend, .device = number});
            gpus[number] = dm_device_describe(&device);
        } catch (const std::runtime_error &failure) {
            std::cerr << "diffmimo: skipped GPU " << number << ": " << failure.what() << "\n";
        }
    }
    return gpus;
}

} // namespace bench
