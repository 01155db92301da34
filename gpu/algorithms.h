// Sorting and compaction on the device. Each call waits for its count. They are compiled apart
// because a Thrust sort takes nvcc a quarter of a minute.
#pragma once

#include <cstdint>

#include "gpu/queue.h"

namespace velia::VELIA_BACKEND {

/// Marks an entry that `sort_unique` drops.
inline constexpr std::uint64_t kNoKey = ~std::uint64_t{0};

/// Sorts the keys, drops repeats and kNoKey, and returns how many are left.
int sort_unique(Queue& queue, std::uint64_t* keys, int count);

/// Drops the negative entries, keeps the order of the others, and returns how many are left.
int drop_negative(Queue& queue, int* entries, int count);

}  // namespace velia::VELIA_BACKEND
