// Connected regions of cells, by a union-find that all threads work on at once (Komura 2015). A
// region's label is its lowest address, so it depends on no order.
#pragma once

#include "gpu/atomic.h"
#include "gpu/vec.h"

namespace velia::VELIA_BACKEND {

/// Each cell's link towards its region's first cell, and -1 in a cell of no region.
struct Labels {
  int* links;

  [[nodiscard]] VELIA_DEVICE int root(int address) const {
    for (int next = atomic_read(links[address]); next != address;
         next = atomic_read(links[address]))
      address = next;
    return address;
  }

  VELIA_DEVICE void join(int first, int second) const {
    if (atomic_read(links[first]) < 0 || atomic_read(links[second]) < 0) return;
    int a = root(first);
    int b = root(second);
    while (a != b) {
      // If another thread has linked the higher root meanwhile, go on from where it linked it to.
      const int higher = greater(a, b);
      a = lesser(a, b);
      b = atomic_lower(links[higher], a);
      b = b == higher ? a : root(b);
    }
    atomic_lower(links[first], a);  // Shortens later searches.
    atomic_lower(links[second], a);
  }
};

}  // namespace velia::VELIA_BACKEND
