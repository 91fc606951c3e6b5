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
double best_seconds(const dm_case &c)
{
    const auto timer = [&](int64_t count) { return time_case(c, count); };
    const int64_t count = runs_for(2e-4, timer);
    double best = timer(count);
    for (int i = 0; i < 12 && best < 1e-3; i++)
        best = std::min(best, timer(count));
    return best / static_cast<double>(count);
}

dm_case probe(Device &device, const std::string &shape)
{
    dm_case c;
    dm_error error;
    require(dm_case_set_up(&c, &dm_probe_cases, shape.c_str(), &device, 1, false, &error), error);
    c.shape = nullptr;
    return c;
}

} // namespace

size_t bytes_beyond_caches()
{
    return std::max<size_t>(64 << 20, dm_cache_bytes(3) / 2 * 3);
}

// In several passes, so that no probe has all of its tries in one bad moment.
Bounds::Bounds(Target target)
{
    Device device(target);
    const bool host = dm_device_is_host(&device);
    const size_t rows = host ? 256 : 16, block_bytes = rows * sizeof(dm_row);
    const size_t most = (host ? bytes_beyond_caches() : size_t{512} << 20) / block_bytes;
    const dm_case arithmetic = probe(device, host ? "fma:1000/batch:16" : "fma:1000/batch:1048576");
    dm_case memory = probe(device, "write:" + std::to_string(rows) +
                                       "/batch:" + std::to_string(most * DM_LANES));
    for (size_t blocks = host ? 1 : 4096; blocks < 2 * most; blocks *= 2)
        levels_.push_back({static_cast<double>(std::min(blocks, most) * block_bytes), 0, 0});

    dm_probe_args &args = memory.args.probe;
    for (int pass = 0; pass < 6; pass++)
        for (Level &level : levels_) {
            operations_rate_ = std::max(operations_rate_, dm_case_work(&arithmetic).operations /
                                                              best_seconds(arithmetic));
            args.blocks = static_cast<size_t>(level.bytes) / block_bytes;
            args.probe = DM_PROBE_READ;
            level.read_rate = std::max(level.read_rate, level.bytes / best_seconds(memory));
            args.probe = DM_PROBE_WRITE;
            level.write_rate = std::max(level.write_rate, level.bytes / best_seconds(memory));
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
    return std::max({work.operations / operations_rate_, work.bytes_read / read_rate,
                     work.bytes_written / write_rate});
}

std::string Bounds::describe() const
{
    std::ostringstream text;
    text << "{\"operations_per_second\": " << operations_rate_ << ", \"bytes_read_write\": [";
    for (const Level &level : levels_)
        text << (&level == levels_.data() ? "[" : ", [") << level.bytes << ", " << level.read_rate
             << ", " << level.write_rate << "]";
    text << "]}";
    return text.str();
}

} // namespace bench
