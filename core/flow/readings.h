// Numbers that modules' kernels leave for the host. All come over in one copy.
#pragma once

#include <cstring>
#include <stdexcept>

#include "gpu/buffer.h"

namespace velia::VELIA_BACKEND {

class Readings {
 public:
  explicit Readings(Queue& queue) : numbers_(queue, kCapacity) {}

  /// Returns the place on the device that `download` copies to `on_host`. It starts as zeros.
  template <class Numbers>
  Numbers* add(Numbers& on_host) {
    static_assert(std::is_trivially_copyable_v<Numbers> && sizeof(Numbers) % sizeof(double) == 0);
    copies_.push_back({&on_host, used_, sizeof(Numbers)});
    used_ += copies_.back().bytes / sizeof(double);
    if (used_ > kCapacity) throw std::length_error("the modules' readings need more room");
    return reinterpret_cast<Numbers*>(numbers_.data() + copies_.back().first);
  }

  void download() const {
    const std::vector<double> numbers = numbers_.download(0, used_);
    for (const Copy& copy : copies_) std::memcpy(copy.on_host, &numbers[copy.first], copy.bytes);
  }

 private:
  static constexpr std::size_t kCapacity = 2048;

  struct Copy {
    void* on_host;
    std::size_t first;
    std::size_t bytes;
  };

  Buffer<double> numbers_;
  std::size_t used_ = 0;
  std::vector<Copy> copies_;
};

}  // namespace velia::VELIA_BACKEND
