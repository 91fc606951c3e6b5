#include "bench/bounds.h"

extern "C" {
#include "core/machine.h"
}

#include <algorithm>
#include <sstream>

namespace bench
{
namespace
{

// Noise only ever slows a probe down, so the best of several short tries is the bound.
double best_seconds(const dm_case &c, int tries)
{
    const auto timer = [&](int64_t count) { return time_case(c, count); };
    const int64_t count = runs_for(1e-3, timer);
    double best = timer(count);
    for (int i = 1; i < tries; i++)
        best = std::min(best, timer(count));
    return best / static_cast<double>(count);
}

dm_case probe(Device &device, const std::string &shape)
{
    dm_case c;
    dm_error error;
    dm_device_release(&device, 0);
    require(dm_case_set_up(&c, &dm_probe_cases, shape.c_str(), &device, 1, false, &error), error);
    c.shape = nullptr;
    return c;
}

} // namespace

size_t bytes_beyond_caches()
{
    return std::max<size_t>(64 << 20, dm_cache_bytes(3) / 2 * 3);
}

Bounds::Bounds(Target target)
{
    Device device(target);
    const bool host = dm_device_is_host(&device);
    const dm_case arithmetic = probe(device, host ? "fma:1000/batch:16" : "fma:1000/batch:1048576");
    operations_rate_ = dm_case_work(&arithmetic).operations / best_seconds(arithmetic, 50);

    const size_t rows = host ? 256 : 16, block_bytes = rows * sizeof(dm_row);
    const size_t most = (host ? bytes_beyond_caches() : size_t{512} << 20) / block_bytes;
    dm_case memory = probe(device, "write:" + std::to_string(rows) + "/batch:" + std::to_string(most * DM_LANES));
    dm_probe_args &args = memory.args.probe;
    for (size_t blocks = host ? 1 : 4096; blocks < 2 * most; blocks *= 2) {
        args.blocks = std::min(blocks, most);
        const auto bytes = static_cast<double>(args.blocks * block_bytes);
        const int tries = bytes < 8e6 ? 12 : 3;
        args.probe = DM_PROBE_READ;
        const double read_rate = bytes / best_seconds(memory, tries);
        args.probe = DM_PROBE_WRITE;
        levels_.push_back({bytes, read_rate, bytes / best_seconds(memory, tries)});
    }
}

double Bounds::least_seconds(const dm_work &work) const
{
    // The rates of the largest probe that is no larger than the work, or of any beyond it.
    double read_rate = 0, write_rate = 0;
    for (auto level = levels_.rbegin(); level != levels_.rend(); ++level) {
        read_rate = std::max(read_rate, level->read_rate);
        write_rate = std::max(write_rate, level->write_rate);
        if (level->bytes <= work.bytes_read + work.bytes_written)
            break;
    }
    return std::max({work.operations / operations_rate_, work.bytes_read / read_rate, work.bytes_written / write_rate});
}

std::string Bounds::describe() const
{
    std::ostringstream text;
    text << "{\"operations_per_second\": " << operations_rate_ << ", \"bytes_read_write\": [";
    for (const Level &level : levels_)
        text << (&level == levels_.data() ? "[" : ", [") << level.bytes << ", " << level.read_rate << ", " << level.write_rate << "]";
    text << "]}";
    return text.str();
}

} // namespace bench
