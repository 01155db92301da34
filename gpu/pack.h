// One of the CPU's vectors, for moving values between its lanes. The compiler vectorises arithmetic
// well, but reads a neighbour as two loads across cache lines where one permutation would do.
#pragma once

#include <algorithm>
#include <cstring>
#include <utility>

#include "gpu/backend.h"

#ifndef __CUDACC__

namespace velia::VELIA_BACKEND {

/// Never pass one by value: how that is done depends on the instructions that a function may use.
struct Pack {
  static constexpr int kLanes = std::max(VELIA_VECTOR_BITS, 128) / 32;
  using Floats [[gnu::vector_size(kLanes * sizeof(float))]] = float;

  Floats values;

  void load(const float* from) { std::memcpy(&values, from, sizeof(values)); }
  void store(float* to) const { std::memcpy(to, &values, sizeof(values)); }

  /// Sets each lane to the `Source{}(lane)`th value of two packs, end to end.
  template <class Source>
  void pick(const Pack& first, const Pack& second, Source /*source*/) {
    pick_lanes<Source>(first, second, std::make_integer_sequence<int, kLanes>{});
  }

 private:
  template <class Source, int... Lane>
  void pick_lanes(const Pack& first, const Pack& second, std::integer_sequence<int, Lane...>) {
#ifdef __clang__
    values = __builtin_shufflevector(first.values, second.values, Source{}(Lane)...);
#else
    using Places [[gnu::vector_size(kLanes * sizeof(int))]] = int;
    constexpr Places kPlaces{Source{}(Lane)...};
    values = __builtin_shuffle(first.values, second.values, kPlaces);
#endif
  }
};

}  // namespace velia::VELIA_BACKEND

#endif
