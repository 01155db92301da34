#include "io/report/scene.h"

#include <algorithm>

namespace velia {
namespace {

/// Whether the picture is of one bubble or drop, and not of the domain.
bool shows_body(const Simulation& simulation) {
  const Case& setup = simulation.setup();
  if (setup.frame.follow != Follow::none) return true;
  const bool is_enclosed = simulation.progress().bulk.gas_volume < setup.volume() / 2;
  return simulation.has_bubble() && is_enclosed && !setup.is_fed();
}

void choose_view(const Simulation& simulation, const std::vector<Facet>& facets, Scene& scene) {
  constexpr double kMargin = 0.55;
  constexpr double kMostElongation = 6;
  const Case& setup = simulation.setup();
  scene.low = resized<2>(setup.domain.origin);
  scene.high = resized<2>(setup.domain.origin + setup.domain.size);
  const Extent gas = extent_of(facets);
  const BoundaryType low_side = setup.boundary_type(1, false);
  const bool gas_on_low_side = gas.low[1] < scene.low[1] + setup.mesh.finest;
  scene.mirrored = setup.dimensions() == 2 && (low_side == BoundaryType::axis ||
                                               (low_side == BoundaryType::slip && gas_on_low_side));
  if (!facets.empty() && shows_body(simulation)) {
    const Point<3> size = gas.high - gas.low;
    const double margin =
        kMargin *
        std::max({size[0] / 3, scene.mirrored ? 2 * (gas.high[1] - scene.low[1]) : size[1],
                  8 * setup.mesh.finest});
    for (int axis = 0; axis < 2; ++axis) {
      scene.high[axis] = std::min(scene.high[axis], gas.high[axis] + margin);
      if (axis == 0 || !scene.mirrored)
        scene.low[axis] = std::max(scene.low[axis], gas.low[axis] - 1.5 * margin);
    }
  }
  const Point<2> view = scene.high - scene.low;
  const double across = scene.mirrored ? 2 * view[1] : view[1];
  scene.x_is_up = setup.fluids.gravity[0] < 0 && view[0] < kMostElongation * across;
}

void sample_grid(Simulation& simulation, double z, Scene& scene) {
  constexpr double kSamples = 60000;
  const Point<2> view = scene.high - scene.low;
  for (int axis = 0; axis < 2; ++axis) {
    scene.pixels[axis] = static_cast<int>(
        std::clamp(std::sqrt(kSamples * view[axis] / view[1 - axis]), 8.0, 2000.0));
  }
  std::vector<Point<3>> points;
  for (int j = 0; j < scene.pixels[1]; ++j) {
    for (int i = 0; i < scene.pixels[0]; ++i) {
      points.push_back({scene.low[0] + view[0] * (i + 0.5) / scene.pixels[0],
                        scene.low[1] + view[1] * (j + 0.5) / scene.pixels[1], z});
    }
  }
  const bool frame_moves = simulation.setup().frame.follow != Follow::none;
  const bool is_relative = simulation.progress().bulk.interface_area > 0 && shows_body(simulation);
  scene.speed_name = !is_relative                              ? "speed"
                     : simulation.setup().body_fluid() == kGas ? "speed relative to the bubble"
                                                               : "speed relative to the drop";
  const Point<3> own = frame_moves || !is_relative
                           ? simulation.frame_velocity()
                           : simulation.variables().vector(slot::kGasVelocity);
  const std::vector<FieldSamples> fields = simulation.probe_fields(points);
  scene.temperature = values_of(fields, "temperature");
  scene.solid_fraction = values_of(fields, "solid_fraction");
  for (const Sample& sample : simulation.probe(points)) {
    scene.gas_fraction.push_back(sample.gas_fraction);
    scene.velocity.push_back(resized<2>(sample.velocity - own));
  }
  for (std::size_t n = 0; n < scene.solid_fraction.size(); ++n) {
    if (scene.solid_fraction[n] > 0.5) scene.velocity[n] = {};
  }
}

void trace_mesh(Simulation& simulation, double z, Scene& scene) {
  // Lines closer than this share of the view would merge, so some of them are left out.
  constexpr double kFinestDrawn = 1.0 / 700;
  const Layout& layout = simulation.layout();
  const int width = tile_width(layout.dimensions);
  const double view = std::max(scene.high[0] - scene.low[0], scene.high[1] - scene.low[1]);
  for (const TileRecord& tile : simulation.solver().tiles()) {
    if (tile.kind != 0) continue;
    Point<3> size{};
    Point<3> corner{};
    bool is_seen = true;
    for (int axis = 0; axis < layout.dimensions; ++axis) {
      size[axis] = width * layout.spacing(tile.level, axis);
      corner[axis] = layout.origin[axis] + tile.position[axis] * size[axis];
      is_seen = is_seen && corner[axis] <= (axis < 2 ? scene.high[axis] : z) &&
                corner[axis] + size[axis] > (axis < 2 ? scene.low[axis] : z);
    }
    const int lines =
        static_cast<int>(std::clamp(size[0] / (kFinestDrawn * view), 1.0, 1.0 * width));
    for (int n = 0; n < 2 * lines && is_seen; ++n) {
      const int axis = n % 2;
      const int line = n / 2;
      const Point<3> from = shifted(corner, axis, line * size[axis] / lines);
      scene.mesh.push_back({from, shifted(from, 1 - axis, size[1 - axis])});
    }
  }
}

/// Evenly spread streamlines: each stops where it enters a box that another has passed through.
class StreamTracer {
 public:
  explicit StreamTracer(const Scene& scene)
      : scene_(scene),
        boxes_{scene.pixels[0] / kBox + 1, scene.pixels[1] / kBox + 1},
        owners_(static_cast<std::size_t>(boxes_[0]) * boxes_[1]) {}

  std::vector<Polyline> trace_all() {
    constexpr std::size_t kFewestPoints = 40;
    constexpr int kSeedStride = 3;
    std::vector<Polyline> lines;
    for (int j = 1; j < boxes_[1]; j += kSeedStride) {
      for (int i = boxes_[0] - 2; i >= 0; i -= kSeedStride) {
        const Point<2> seed{(i + 0.5) * kBox, (j + 0.5) * kBox};
        ++line_;
        Polyline line = trace(seed, -1);
        std::reverse(line.begin(), line.end());
        ++line_;
        const Polyline ahead = trace(seed, 1);
        line.insert(line.end(), ahead.begin(), ahead.end());
        if (line.size() >= kFewestPoints) lines.push_back(line);
      }
    }
    return lines;
  }

 private:
  static constexpr int kBox = 5;

  [[nodiscard]] bool is_inside(const Point<2>& at) const {
    return at[0] >= 0 && at[1] >= 0 && at[0] < scene_.pixels[0] - 1 && at[1] < scene_.pixels[1] - 1;
  }

  /// Of length one, or not a number where there is none.
  [[nodiscard]] Point<2> direction(const Point<2>& at) const {
    if (!is_inside(at)) return Point<2>::filled(std::nan(""));
    const auto i = static_cast<int>(at[0]);
    const auto j = static_cast<int>(at[1]);
    const auto row = [&](int n) {
      const Point<2>* values = &scene_.velocity[static_cast<std::size_t>(n) * scene_.pixels[0] + i];
      return values[0] + (at[0] - i) * (values[1] - values[0]);
    };
    const Point<2> velocity = row(j) + (at[1] - j) * (row(j + 1) - row(j));
    return (1 / norm(velocity)) * velocity;
  }

  Polyline trace(Point<2> at, double sense) {
    constexpr std::size_t kMostPoints = 3000;
    const Point<2> view = scene_.high - scene_.low;
    Polyline line;
    for (int last_box = -1; is_inside(at) && line.size() < kMostPoints;) {
      const int box = static_cast<int>(at[1]) / kBox * boxes_[0] + static_cast<int>(at[0]) / kBox;
      const bool is_own_seed = line.empty() && owners_[box] == line_ - 1 && sense > 0;
      if (box != last_box && owners_[box] != 0 && !is_own_seed) break;
      owners_[last_box = box] = line_;
      line.push_back({scene_.low[0] + view[0] * (at[0] + 0.5) / scene_.pixels[0],
                      scene_.low[1] + view[1] * (at[1] + 0.5) / scene_.pixels[1]});
      at = at + sense * direction(at + sense / 2 * direction(at));
    }
    return line;
  }

  const Scene& scene_;
  Index<2> boxes_;
  std::vector<int> owners_;
  int line_ = 0;
};

/// Completes an interface that ends on a plane of symmetry.
void set_surface(const Simulation& simulation, std::vector<Facet> facets, Scene& scene) {
  const Case& setup = simulation.setup();
  const Extent extent = extent_of(facets);
  const double spacing = simulation.layout().finest_spacing();
  scene.surface_is_closed = true;
  for (int axis = 0; axis < 3; ++axis) {
    const double low = setup.domain.origin[axis];
    const bool meets_low = extent.low[axis] < low + spacing;
    const bool meets_high = extent.high[axis] > low + setup.domain.size[axis] - spacing;
    const Boundary& side = setup.boundary.at(2 * static_cast<std::size_t>(axis));
    const bool is_mirror = side.type == BoundaryType::slip && side.contact_angle == 90;
    if (meets_high || (meets_low && !is_mirror)) scene.surface_is_closed = false;
    if (meets_high || !meets_low || !is_mirror) continue;
    for (Facet image : std::vector(facets)) {
      for (Point<3>& vertex : image.vertices) vertex[axis] = 2 * low - vertex[axis];
      std::reverse(image.vertices, image.vertices + image.count);
      facets.push_back(image);
    }
  }
  scene.surface = std::move(facets);
}

}  // namespace

Scene capture_scene(Simulation& simulation, const std::optional<Units>& units) {
  const Layout& layout = simulation.layout();
  Scene scene{};
  scene.time = simulation.time();
  scene.units = units;
  const Communicator& ranks = simulation.ranks();
  std::vector<Facet> facets = ranks.joined_on_first(simulation.own_facets());
  const std::vector<Facet> bubble = main_surface(facets, layout);
  const Extent extent = extent_of(bubble);
  // Off the faces of cells, where a facet could be missed.
  const double z = (bubble.empty() ? layout.origin[2] + layout.size[2] / 2
                                   : (extent.low[2] + extent.high[2]) / 2) +
                   0.3 * layout.finest_spacing();
  choose_view(simulation,
              simulation.progress().follow == Follow::none || layout.periodic[0] ? facets : bubble,
              scene);
  scene.low = ranks.from_first(scene.low);
  scene.high = ranks.from_first(scene.high);
  sample_grid(simulation, ranks.from_first(z), scene);
  if (!ranks.is_first()) return scene;
  trace_mesh(simulation, z, scene);
  scene.streamlines = StreamTracer(scene).trace_all();
  for (const Facet& facet : facets) {
    if (const std::optional<Segment> trace = trace_of(facet, z)) scene.outline.push_back(*trace);
  }
  for (const WallFacet& wall : simulation.wall_facets()) {
    if (const std::optional<Segment> trace = trace_of(wall.facet, z)) scene.walls.push_back(*trace);
  }
  if (layout.dimensions == 3) set_surface(simulation, std::move(facets), scene);
  return scene;
}

}  // namespace velia
