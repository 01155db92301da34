#include <algorithm>

#include "gpu/algorithms.h"

namespace velia::on_cpu {

int sort_unique(Queue& /*queue*/, std::uint64_t* keys, int count) {
  std::uint64_t* end = std::remove(keys, keys + count, kNoKey);
  std::sort(keys, end);
  return static_cast<int>(std::unique(keys, end) - keys);
}

int drop_negative(Queue& /*queue*/, int* entries, int count) {
  const int* end = std::remove_if(entries, entries + count, [](int entry) { return entry < 0; });
  return static_cast<int>(end - entries);
}

}  // namespace velia::on_cpu
