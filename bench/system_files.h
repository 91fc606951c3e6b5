// Reads the files of /sys and /proc, under the folder that dm_system_root names.
#pragma once

extern "C" {
#include "core/backend/cpu_name.h"
}

#include <fstream>
#include <optional>
#include <string>

namespace bench
{

inline std::ifstream open_system(const std::string &path)
{
    return std::ifstream(dm_system_root() + path);
}

// The file's first word or number.
template <typename T>
std::optional<T> read_system(const std::string &path)
{
    T value{};
    return open_system(path) >> value ? std::optional(value) : std::nullopt;
}

} // namespace bench
