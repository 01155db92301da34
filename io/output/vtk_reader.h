// Reading back the fields and interfaces that a run has written.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace velia {

struct StoredArray {
  int components = 1;
  std::vector<double> values;
};

struct StoredMesh {
  std::vector<double> points;  ///< Three coordinates for each.
  /// The corners of cell n are those from `offsets[n]` up to `offsets[n + 1]`.
  std::vector<std::int64_t> corners;
  std::vector<std::int64_t> offsets{0};
  std::map<std::string, StoredArray> cell_data;
  std::map<std::string, StoredArray> field_data;
};

/// A .vtu or a .vtp file. Throws InputError if it is absent or damaged.
StoredMesh read_vtk(const std::filesystem::path& path);

}  // namespace velia
