// Fields and interface for ParaView, in the laboratory frame.
#pragma once

#include <filesystem>
#include <span>

#include "amr/layout.h"
#include "core/measure/snapshot.h"
#include "core/solids/wall_map.h"

namespace velia {

/// When a snapshot was taken, and where the mesh was.
struct Moment {
  double time;
  Point<3> frame_position;
  Point<3> frame_velocity;
  bool frame_moves;  ///< At any time of the run.
};

/// Each of these throws RunError if it cannot write, and then leaves no part of the file.
void write_fields(const std::filesystem::path& path, const LeafTiles& leaves, const Layout& layout,
                  const Moment& moment);

/// In 2D the facets go outline by outline, in their order along each.
void write_interface(const std::filesystem::path& path, std::vector<Facet> facets,
                     const std::vector<std::string>& fields, int dimensions, const Moment& moment);

void write_walls(const std::filesystem::path& path, std::span<const WallFacet> walls,
                 const Moment& moment);

struct CollectionEntry {
  double time;
  int part;
  std::string file;  ///< Relative to the collection.
};

void write_collection(const std::filesystem::path& path, std::span<const CollectionEntry> entries);

}  // namespace velia
