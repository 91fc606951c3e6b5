#include "bench/bounds.h"

extern "C" {
#include "core/backend/machine.h"
}

#include <algorithm>
#include <cstring>
#include <sstream>

namespace bench
{
namespace
{

// Noise only ever slows a probe down, so the best of several short tries is the bound.
double best_seconds(const dm_case &c)
{
    const auto timer = [&](int64_t count) { return time_case(c, count); };
    const int64_t count = runs_for(2e-4, timer);
    double best = timer(count);
    for (int i = 0; i < 12 && best < 1e-3; i++)
        best = std::min(best, timer(count));
    return best / static_cast<double>(count);
}

dm_case case_of(Device &device, const dm_kernel &kernel, const std::string &shape)
{
    dm_case c;
    dm_error error;
    require(dm_case_set_up(&c, &kernel, shape.c_str(), &device, 1, false, &error), error);
    c.shape = nullptr;
    return c;
}

// The C library can write whole lines without reading them first, as some kernels' stores do. It
// is not given zeros, which some CPUs write twice as fast as any data.
void fill_probe_data(const dm_case *c)
{
    const dm_probe_args &a = c->args.probe;
    std::memset(a.data.rows, 1, a.blocks * a.size * sizeof(dm_row));
}

const dm_kernel FILLING = {.name = "fill", .run = fill_probe_data};

size_t rows_of(Target target)
{
    return target.backend->driver ? 16 : 256;
}

} // namespace

size_t bytes_beyond_caches()
{
    return std::max<size_t>(64 << 20, dm_cache_bytes(3) / 2 * 3);
}

// The probes are measured in several passes, so that no probe has all of its tries in one bad
// moment.
Bounds::Bounds(Target target, bool quick) : target_(target)
{
    size_t most = bytes_beyond_caches(), least = rows_of(target) * sizeof(dm_row);
    if (target.backend->driver) {
        const Device device(target);
        most = std::min(size_t{512} << 20, dm_device_describe(&device).free_bytes / 2);
        least *= 4096;
    }
    constexpr size_t LARGEST_QUICK_BYTES = 4 << 20;
    const size_t closely = quick && !target.backend->driver ? LARGEST_QUICK_BYTES : most;
    for (size_t bytes = least; bytes < most && bytes <= closely; bytes *= 2)
        levels_.push_back({.bytes = static_cast<double>(bytes)});
    levels_.push_back({.bytes = static_cast<double>(most)});
    for (int pass = 0; pass < 2; pass++)
        for (Level &level : levels_) {
            if (pass > 0 && level.bytes > static_cast<double>(closely))
                break;
            measure_arithmetic();
            measure(level);
        }
}

void Bounds::measure_arithmetic()
{
    Device device(target_);
    const auto rate = [&](const std::string &probe) {
        const std::string batch = target_.backend->driver ? "1048576" : "16";
        const dm_case c = case_of(device, dm_probe_cases, probe + ":1000/batch:" + batch);
        return dm_case_work(&c).operations / best_seconds(c);
    };
    multiply_add_rate_ = std::max(multiply_add_rate_, rate("fma"));
    operations_rate_ = std::max({operations_rate_, multiply_add_rate_, rate("add")});
}

void Bounds::measure(Level &level)
{
    Device device(target_);
    const size_t rows = rows_of(target_);
    const size_t blocks = static_cast<size_t>(level.bytes) / (rows * sizeof(dm_row));
    dm_case c =
        case_of(device, dm_probe_cases,
                "write:" + std::to_string(rows) + "/batch:" + std::to_string(blocks * DM_LANES));
    level.write_rate = std::max(level.write_rate, level.bytes / best_seconds(c));
    c.args.probe.probe = DM_PROBE_READ;
    level.read_rate = std::max(level.read_rate, level.bytes / best_seconds(c));
    if (target_.backend->driver)
        return;
    c.kernel = &FILLING;
    level.write_rate = std::max(level.write_rate, level.bytes / best_seconds(c));
    // The C library copies with the machine's widest moves, whatever the back end's are.
    const dm_view from = c.args.probe.data;
    c.kernel = &dm_copy_cases;
    c.args.copy = {.blocks = 1,
                   .rows = blocks * rows / 2,
                   .in = from,
                   .out = {.rows = from.rows + blocks * rows / 2}};
    const double copy_rate = level.bytes / 2 / best_seconds(c);
    level.read_rate = std::max(level.read_rate, copy_rate);
    level.write_rate = std::max(level.write_rate, copy_rate);
}

size_t Bounds::level_for(const dm_work &work) const
{
    // Part of a working set stays in a cache that is somewhat smaller, and the last cache is
    // shared: whatever fits it may find it free.
    double bytes = (work.bytes_read + work.bytes_written) / 2;
    if (!target_.backend->driver && bytes <= static_cast<double>(dm_cache_bytes(3)))
        bytes = std::min(bytes, 2 * static_cast<double>(dm_cache_bytes(2)));
    size_t index = 0;
    while (index + 1 < levels_.size() && levels_[index + 1].bytes <= bytes)
        index++;
    return index;
}

double Bounds::least_seconds(const dm_case &c) const
{
    const dm_work work = dm_case_work(&c);
    double read_rate = 0, write_rate = 0;
    for (size_t i = level_for(work); i < levels_.size(); i++) {
        read_rate = std::max(read_rate, levels_[i].read_rate);
        write_rate = std::max(write_rate, levels_[i].write_rate);
    }
    const double reading = work.bytes_read / read_rate, writing = work.bytes_written / write_rate;
    const double multiply_adds = c.kernel->nominal_flops ? 0 : work.flops - work.operations;
    return std::max({work.operations / operations_rate_, multiply_adds / multiply_add_rate_,
                     target_.backend->driver ? reading + writing : std::max(reading, writing)});
}

double Bounds::share(const dm_case &c, double seconds)
{
    constexpr double NEAR = 0.95;
    for (int tries = 0; tries < 3 && least_seconds(c) > NEAR * seconds; tries++) {
        measure_arithmetic();
        measure(levels_[level_for(dm_case_work(&c))]);
    }
    return least_seconds(c) / seconds;
}

std::string Bounds::describe() const
{
    std::ostringstream text;
    text << "{\"operations_per_second\": " << operations_rate_
         << ", \"multiply_adds_per_second\": " << multiply_add_rate_ << ", \"bytes_read_write\": [";
    for (const Level &level : levels_)
        text << (&level == levels_.data() ? "[" : ", [") << level.bytes << ", " << level.read_rate
             << ", " << level.write_rate << "]";
    text << "]}";
    return text.str();
}

} // namespace bench
