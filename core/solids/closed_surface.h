// A closed surface of triangles: what lies within it, and how far a point is from it.
#pragma once

#include <memory>
#include <vector>

#include "core/case/places.h"

namespace velia {

struct TriangleMesh {
  std::vector<Point<3>> vertices;
  std::vector<Index<3>> triangles;
};

/// It may be made of several shells. One that lies wholly within another is a cavity, and those
/// that only overlap are joined. Which way a triangle faces is no matter.
class ClosedSurface {
 public:
  /// Where a line along x passes in or out: the depth of bodies from there on.
  struct Crossing {
    double x;
    int depth;
  };

  /// Each edge must have an even number of triangles.
  explicit ClosedSurface(TriangleMesh mesh);
  ~ClosedSurface();
  ClosedSurface(const ClosedSurface&) = delete;
  ClosedSurface& operator=(const ClosedSurface&) = delete;

  /// In their order along the line.
  [[nodiscard]] std::vector<Crossing> crossings(double y, double z) const;
  [[nodiscard]] static bool is_within(const std::vector<Crossing>& line, double x);

  /// To the nearest of the triangles that reach into `region`, or `reach` if that is less. Any
  /// distance below `near_enough` may end the search.
  [[nodiscard]] double distance(const Point<3>& point, double reach, const Span& region,
                                double near_enough = 0) const;

  /// Of the triangles' parts in `region`, roughly.
  [[nodiscard]] double area_in(const Span& region) const;
  [[nodiscard]] const Span& extent() const { return extent_; }
  [[nodiscard]] std::size_t triangles() const { return mesh_.triangles.size(); }

 private:
  struct Hierarchy;
  struct Hit {
    double x;
    int shell;
  };

  [[nodiscard]] std::vector<Hit> hits(double y, double z) const;
  void find_shells();
  void find_cavities();

  TriangleMesh mesh_;
  Span extent_{};
  std::unique_ptr<Hierarchy> hierarchy_;
  std::vector<int> shell_of_vertex_;
  std::vector<int> sign_of_shell_;  ///< -1 for a cavity.
};

}  // namespace velia
