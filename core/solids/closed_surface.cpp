#include "core/solids/closed_surface.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <unsupported/Eigen/BVH>

namespace velia {
namespace {

using Bounding = Eigen::AlignedBox3d;
using Corners = std::array<Point<3>, 3>;

Eigen::Vector3d vector_of(const Point<3>& point) {
  return {point[0], point[1], point[2]};
}

Bounding bounding_of(const Span& span) {
  return {vector_of(span.low), vector_of(span.low + span.size)};
}

Bounding bounding_of(const Corners& corners) {
  Bounding box;
  for (const Point<3>& corner : corners) box.extend(vector_of(corner));
  return box;
}

Corners corners_of(const TriangleMesh& mesh, int triangle) {
  const Index<3>& numbers = mesh.triangles[triangle];
  return {mesh.vertices[numbers[0]], mesh.vertices[numbers[1]], mesh.vertices[numbers[2]]};
}

double distance_to_triangle(const Point<3>& point, const Corners& corners) {
  const Point<3> normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
  bool is_over_face = dot(normal, normal) > 0;
  double to_edges = kUnlimited;
  for (int n = 0; n < 3; ++n) {
    const Point<3> edge = corners.at((n + 1) % 3) - corners.at(n);
    const Point<3> offset = point - corners.at(n);
    is_over_face = is_over_face && dot(cross(edge, offset), normal) >= 0;
    const double share = std::clamp(dot(offset, edge) / dot(edge, edge), 0.0, 1.0);
    to_edges = std::min(to_edges, norm(offset - share * edge));
  }
  return is_over_face ? std::abs(dot(point - corners[0], normal)) / norm(normal) : to_edges;
}

/// What Eigen's search of the hierarchy calls. It ends once `visit` returns true.
template <class Admit, class Visit>
struct Search {
  // NOLINTBEGIN(readability-identifier-naming): the names are Eigen's.
  bool intersectVolume(const Bounding& box) { return admit(box); }
  bool intersectObject(int triangle) { return visit(triangle); }
  // NOLINTEND(readability-identifier-naming)

  Admit admit;
  Visit visit;
};

}  // namespace

struct ClosedSurface::Hierarchy {
  template <class Admit, class Visit>
  void search(const Admit& admit, const Visit& visit) const {
    Search<Admit, Visit> query{admit, visit};
    Eigen::BVIntersect(boxes, query);
  }

  Eigen::KdBVH<double, 3, int> boxes;
};

ClosedSurface::ClosedSurface(TriangleMesh mesh)
    : mesh_(std::move(mesh)), hierarchy_(std::make_unique<Hierarchy>()) {
  std::vector<int> numbers(triangles());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::vector<Bounding> boxes;
  boxes.reserve(triangles());
  Bounding whole;
  for (const int number : numbers)
    whole.extend(boxes.emplace_back(bounding_of(corners_of(mesh_, number))));
  hierarchy_->boxes.init(numbers.begin(), numbers.end(), boxes.begin(), boxes.end());
  for (int axis = 0; axis < 3; ++axis) {
    extent_.low[axis] = whole.min()[axis];
    extent_.size[axis] = whole.sizes()[axis];
  }
  find_shells();
  find_cavities();
}

ClosedSurface::~ClosedSurface() = default;

void ClosedSurface::find_shells() {
  std::vector<int> parents(mesh_.vertices.size());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root_of = [&](int vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (const Index<3>& triangle : mesh_.triangles) {
    for (const int vertex : triangle.items) parents[root_of(vertex)] = root_of(triangle[0]);
  }
  std::map<int, int> shells;
  for (int vertex = 0; vertex < std::ssize(parents); ++vertex)
    shell_of_vertex_.push_back(shells.try_emplace(root_of(vertex), shells.size()).first->second);
  sign_of_shell_.assign(shells.size(), 1);
}

/// A shell is taken to lie within another if its furthest vertices along each axis do.
void ClosedSurface::find_cavities() {
  if (sign_of_shell_.size() == 1) return;
  std::vector<std::vector<int>> extremes(sign_of_shell_.size());
  for (int vertex = 0; vertex < std::ssize(mesh_.vertices); ++vertex) {
    std::vector<int>& furthest = extremes[shell_of_vertex_[vertex]];
    furthest.resize(6, vertex);
    for (int side = 0; side < 6; ++side) {
      const double gain = (mesh_.vertices[vertex] - mesh_.vertices[furthest[side]])[side / 2];
      if (side % 2 == 0 ? gain < 0 : gain > 0) furthest[side] = vertex;
    }
  }
  for (int shell = 0; shell < std::ssize(extremes); ++shell) {
    std::map<int, int> vertices_within;
    for (const int vertex : extremes[shell]) {
      const Point<3>& point = mesh_.vertices[vertex];
      std::map<int, int> passes;
      for (const Hit& hit : hits(point[1], point[2])) passes[hit.shell] += hit.x < point[0] ? 1 : 0;
      for (const auto& [other, count] : passes) vertices_within[other] += count % 2;
    }
    for (const auto& [other, count] : vertices_within) {
      if (other != shell && count == std::ssize(extremes[shell])) sign_of_shell_[shell] *= -1;
    }
  }
}

std::vector<ClosedSurface::Hit> ClosedSurface::hits(double y, double z) const {
  std::vector<Hit> found;
  // Twice the area that an edge spans with the line. Its two triangles get the same bits, and a
  // line through the edge counts as a little to one side, so that exactly one of them is hit.
  const auto spanned = [&](int from, int to) {
    const Point<3>& a = mesh_.vertices[std::min(from, to)];
    const Point<3>& b = mesh_.vertices[std::max(from, to)];
    const double area = (a[1] - y) * (b[2] - z) - (a[2] - z) * (b[1] - y);
    const double leaning = area != 0 ? area : (a[2] != b[2] ? a[2] - b[2] : b[1] - a[1]);
    return from < to ? std::pair{area, leaning} : std::pair{-area, -leaning};
  };
  hierarchy_->search(
      [&](const Bounding& box) {
        return box.min()[1] <= y && y <= box.max()[1] && box.min()[2] <= z && z <= box.max()[2];
      },
      [&](int number) {
        const Index<3>& triangle = mesh_.triangles[number];
        double moment = 0;
        double total = 0;
        int turns = 0;
        for (int n = 0; n < 3; ++n) {
          const auto [area, leaning] = spanned(triangle[(n + 1) % 3], triangle[(n + 2) % 3]);
          moment += area * mesh_.vertices[triangle[n]][0];
          total += area;
          turns += leaning > 0 ? 1 : (leaning < 0 ? -1 : 0);
        }
        if (std::abs(turns) == 3 && total != 0)
          found.push_back({moment / total, shell_of_vertex_[triangle[0]]});
        return false;
      });
  std::ranges::sort(found, {}, &Hit::x);
  return found;
}

std::vector<ClosedSurface::Crossing> ClosedSurface::crossings(double y, double z) const {
  std::vector<Crossing> line;
  std::set<int> entered;
  int depth = 0;
  for (const Hit& hit : hits(y, z)) {
    const bool leaves = entered.erase(hit.shell) > 0;
    if (!leaves) entered.insert(hit.shell);
    depth += (leaves ? -1 : 1) * sign_of_shell_[hit.shell];
    line.push_back({hit.x, depth});
  }
  return line;
}

bool ClosedSurface::is_within(const std::vector<Crossing>& line, double x) {
  const auto next = std::ranges::upper_bound(line, x, {}, &Crossing::x);
  return next != line.begin() && (next - 1)->depth > 0;
}

double ClosedSurface::distance(const Point<3>& point, double reach, const Span& region,
                               double near_enough) const {
  const Bounding admitted = bounding_of(region);
  const Eigen::Vector3d place = vector_of(point);
  double nearest = reach;
  const auto may_be_nearer = [&](const Bounding& box) {
    return box.squaredExteriorDistance(place) < square(nearest) && box.intersects(admitted);
  };
  hierarchy_->search(may_be_nearer, [&](int triangle) {
    const Corners corners = corners_of(mesh_, triangle);
    if (may_be_nearer(bounding_of(corners)))
      nearest = std::min(nearest, distance_to_triangle(point, corners));
    return nearest < near_enough;
  });
  return nearest;
}

double ClosedSurface::area_in(const Span& region) const {
  const Bounding admitted = bounding_of(region);
  const double most = square(norm(region.size));
  double area = 0;
  hierarchy_->search([&](const Bounding& box) { return box.intersects(admitted); },
                     [&](int triangle) {
                       const Corners corners = corners_of(mesh_, triangle);
                       const Point<3> normal =
                           cross(corners[1] - corners[0], corners[2] - corners[0]);
                       if (bounding_of(corners).intersects(admitted))
                         area += std::min(norm(normal) / 2, most);
                       return false;
                     });
  return area;
}

}  // namespace velia
