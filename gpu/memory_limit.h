// The memory that a scheduler or a container allows this process.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>

namespace velia {

/// The least limit of the process's control groups, of either version, and of those above them.
/// `root` is where /proc and /sys are.
std::optional<std::size_t> memory_limit(const std::filesystem::path& root = "/");

}  // namespace velia
