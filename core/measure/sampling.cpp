// The fields as users see them: in cells, at points and in integrals.
#include "amr/loops.h"
#include "core/measure/measure.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
struct Sampler {
  FaceView<double> velocity;
  CellView<double> fraction;
  CellView<double> pressure;
  Hosts hosts;
  Observer observer;
  Mixture mixture;
  Point<Dim> gravity;

  Sampler(const Flow<Dim>& flow, const Observer& viewer)
      : velocity(flow.velocity.view()),
        fraction(flow.interface.fraction.view()),
        pressure(flow.pressure.view()),
        hosts(flow.interface.hosts),
        observer(viewer),
        mixture(flow.setup.fluids),
        gravity(hydrostatic_gravity(flow)) {}

  /// The velocity is multilinear between faces. The pressure has the slope found within the tile.
  [[nodiscard]] VELIA_DEVICE Sample near(const Cell<Dim>& cell, const Point<Dim>& local) const {
    Sample sample{gas_in(cell), observer.frame_velocity, 0, pressure.at(cell)};
    Point<Dim> point = cell.centre();
    for (int axis = 0; axis < Dim; ++axis) {
      sample.velocity[axis] +=
          interpolated(velocity.component(axis), cell, shifted(local, axis, 0.5));
      sample.reduced_pressure += local[axis] * pressure_change(cell, axis);
      point[axis] += local[axis] * cell.spacing(axis);
    }
    return with_true_pressure(sample, cell, point);
  }

  [[nodiscard]] VELIA_DEVICE Sample in(const Cell<Dim>& cell) const {
    Sample sample{gas_in(cell), observer.frame_velocity, 0, pressure.at(cell)};
    unrolled<Dim>([&](int axis) { sample.velocity[axis] += mean_at(velocity, cell, axis); });
    return with_true_pressure(sample, cell, cell.centre());
  }

 private:
  [[nodiscard]] VELIA_DEVICE double gas_in(const Cell<Dim>& cell) const {
    return block::zero_if(hosts.open_share(cell.address()) == 0, fraction.at(cell));
  }

  [[nodiscard]] VELIA_DEVICE Sample with_true_pressure(Sample sample, const Cell<Dim>& cell,
                                                       const Point<Dim>& point) const {
    const double density = mixture.density(observer.pressure_fraction.at(cell));
    sample.pressure =
        sample.reduced_pressure + density * dot(gravity, point - resized<Dim>(observer.datum));
    return sample;
  }

  /// Over one cell. Neighbours that hold another fluid, or lie in another tile, are left out.
  [[nodiscard]] VELIA_DEVICE double pressure_change(const Cell<Dim>& cell, int axis) const {
    const auto usable = [&](int step) {
      const int index = cell.index(axis) + step;
      if (index < 0 || index >= kWidth<Dim>) return 0;
      const double* fractions = &observer.pressure_fraction.at(cell);
      return fractions[step * stride<Dim>(axis)] == fractions[0] ? step : 0;
    };
    const double* own = &pressure.at(cell);
    const int span = usable(1) - usable(-1);
    return (own[usable(1) * stride<Dim>(axis)] - own[usable(-1) * stride<Dim>(axis)]) /
           greater(span, 1);
  }
};

template <int Dim>
struct FieldSampler {
  ShownField field;
  CellView<double> fraction;

  [[nodiscard]] VELIA_DEVICE double in(const Cell<Dim>& cell) const {
    return field.at(cell.address(), fraction.at(cell));
  }

  /// Only a field that has a meaning in all the cells around is interpolated.
  [[nodiscard]] VELIA_DEVICE double near(const Cell<Dim>& cell, const Point<Dim>& local) const {
    const bool has_parts = field.place == Place::each_fluid;
    if (!has_parts && field.place != Place::cells) return in(cell);
    return interpolated(has_parts && fraction.at(cell) > 0.5 ? field.parts[kGas] : field.parts[0],
                        cell, local);
  }
};

/// `sample(sampler)` gives the values of each field that has a variable.
template <int Dim, class Action>
std::vector<FieldSamples> sample_each_field(const Flow<Dim>& flow, const Action& sample) {
  std::vector<FieldSamples> samples;
  for (const Field& field : flow.fields) {
    for (const FieldDeclaration::Aspect& aspect : field.declaration.aspects()) {
      if (!aspect.is_written) continue;
      const FieldSampler<Dim> sampler{shown(field, field.seen(), aspect.part),
                                      flow.interface.fraction.view()};
      samples.push_back({aspect.name, aspect.variable, sample(sampler)});
    }
  }
  return samples;
}

/// The leaf that holds a point, which becomes relative to that leaf's corner, in its cells. -1 if
/// it is another rank's.
template <int Dim>
VELIA_DEVICE int leaf_at(const TreeView<Dim>& tree, const KeyList& keys, Point<Dim>& point) {
  const Forest<Dim>& forest = tree.forest;
  Index<Dim> position{};
  for (int axis = 0; axis < Dim; ++axis) {
    const double cells = forest.roots[axis] * kWidth<Dim>;
    const double from_origin =
        (point[axis] - forest.origin[axis]) * forest.inverse_root_spacing[axis];
    point[axis] = clamped(from_origin, 0.0, cells * (1 - 1e-15));
    position[axis] = static_cast<int>(point[axis]) / kWidth<Dim>;
    point[axis] -= position[axis] * kWidth<Dim>;
  }
  int tile = keys.find(key_of(TileGroup::real, 0, position));
  for (int level = 1; level <= forest.finest_level; ++level) {
    if (tile >= 0 && tree.tiles[tile].kind == TileKind::leaf) break;
    Index<Dim> half{};
    for (int axis = 0; axis < Dim; ++axis) {
      half[axis] = 2 * point[axis] < kWidth<Dim> ? 0 : 1;
      point[axis] = 2 * point[axis] - half[axis] * kWidth<Dim>;
    }
    position = 2 * position + half;
    tile = tile >= 0 ? tree.child(tile, half) : keys.find(key_of(TileGroup::real, level, position));
    if (tile >= keys.count) tile = -1;
  }
  return tile;
}

template <class Result>
struct Found {
  int point;
  Result value;
};

template <class Result, int Dim, class Source>
std::vector<Result> sample_points(const Tree<Dim>& mesh, const Source sampler,
                                  const std::vector<Point<3>>& points) {
  Buffer<Point<3>> uploaded(mesh.queue());
  uploaded.upload(points);
  const Buffer<Found<Result>> results(mesh.queue(), points.size());
  const Point<3>* places = uploaded.data();
  Found<Result>* samples = results.data();
  const TreeView<Dim> tree = mesh.view();
  const KeyList keys = mesh.real_keys();
  launch_items(mesh.queue(), "probe", static_cast<int>(points.size()), [=] VELIA_KERNEL(int n) {
    Point<Dim> local = resized<Dim>(places[n]);
    const int leaf = leaf_at(tree, keys, local);
    samples[n].point = -1;
    if (leaf < 0) return;
    const Site<Dim> site = tree.site(leaf);
    Index<Dim> index{};
    for (int axis = 0; axis < Dim; ++axis) {
      index[axis] = static_cast<int>(local[axis]);
      local[axis] -= index[axis] + 0.5;
    }
    samples[n] = {n, sampler.near(Cell<Dim>{&site, ravel(index, kWidth<Dim>), {}}, local)};
  });
  std::vector<Found<Result>> own = results.download();
  std::erase_if(own, [](const Found<Result>& found) { return found.point < 0; });
  std::vector<Result> values(points.size());
  for (const Found<Result>& found : mesh.queue().ranks().joined(std::move(own)))
    values[found.point] = found.value;
  return values;
}

template <class Result, int Dim, class Source>
std::vector<Result> sample_tiles(const Tree<Dim>& mesh, const Source sampler, const Tiles tiles) {
  const Buffer<Result> results(mesh.queue(), static_cast<std::size_t>(tiles.count) * kTileCells);
  Result* samples = results.data();
  const TreeView<Dim> tree = mesh.view();
  launch_blocks(mesh.queue(), "sample leaves", tiles.count, [=] VELIA_KERNEL(int n) {
    const Site<Dim> site = tree.site(tiles[n]);
    spread_cells(
        site, [&](const Cell<Dim>& cell) { samples[n * kTileCells + cell.n] = sampler.in(cell); });
  });
  return results.download();
}

}  // namespace

template <int Dim>
double integrate(const Flow<Dim>& flow, const Observer& observer, const Formula& formula) {
  using Sum = Tally<1, 0>;
  const Sampler<Dim> sampler(flow, observer);
  const Expression integrand = flow.library.load(formula, Scope::fields);
  ShownFields fields;
  for (const std::string& variable : flow.library.fields_in(formula, Scope::fields)) {
    const auto [field, part] = find_variable(flow.fields, variable);
    fields.add(shown(*field, field->seen(), part));
  }
  const WallView walls = flow.walls.view();
  FlowScalars* scalars = flow.scalars.data();
  reduce_cells<Sum>(
      flow.tree, flow.tree.leaves(), "integrate",
      [=] VELIA_KERNEL(const Cell<Dim>& cell, Sum& tally) {
        const Sample sample = sampler.in(cell);
        Locals locals{};
        for (int axis = 0; axis < Dim; ++axis)
          locals[slot::kVelocity + axis] = sample.velocity[axis];
        locals[slot::kPressure] = sample.pressure;
        locals[slot::kFraction] = sample.gas_fraction;
        locals[slot::kDensity] = sampler.mixture.density(sample.gas_fraction);
        locals[slot::kViscosity] = sampler.mixture.viscosity(sample.gas_fraction);
        fields.set_locals(cell.address(), sample.gas_fraction, locals);
        const double share = walls.contents == nullptr ? 1.0 : walls.open.at(cell);
        if (share > 0)
          tally.add(0, cell.n, integrand.at(cell.centre(), locals) * share * cell.volume());
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) { scalars->integral = totals.sum(0); });
  return flow.scalars.read().integral;
}

template <int Dim>
std::vector<Sample> probe(const Flow<Dim>& flow, const Observer& observer,
                          const std::vector<Point<3>>& points) {
  return sample_points<Sample>(flow.tree, Sampler<Dim>(flow, observer), points);
}

template <int Dim>
std::vector<FieldSamples> probe_fields(const Flow<Dim>& flow, const std::vector<Point<3>>& points) {
  return sample_each_field(flow, [&](const FieldSampler<Dim>& sampler) {
    return sample_points<double>(flow.tree, sampler, points);
  });
}

template <int Dim>
LeafTiles sample_leaves(const Flow<Dim>& flow, const Observer& observer, int first, int count) {
  const Buffer<LeafTiles::Place> buffer(flow.tree.queue(), count);
  LeafTiles::Place* places = buffer.data();
  const TreeView<Dim> tree = flow.tree.view();
  const Tiles leaves{0, count, flow.tree.leaves().list + first};
  launch_items(flow.tree.queue(), "place leaves", count, [=] VELIA_KERNEL(int n) {
    places[n] = {resized<3>(tree.tiles[leaves[n]].position), tree.tiles[leaves[n]].level};
  });
  return {buffer.download(), sample_tiles<Sample>(flow.tree, Sampler<Dim>(flow, observer), leaves),
          sample_each_field(flow, [&](const FieldSampler<Dim>& sampler) {
            return sample_tiles<double>(flow.tree, sampler, leaves);
          })};
}

template <int Dim>
Point<3> find_fastest_place(const Flow<Dim>& flow) {
  const Layout& layout = flow.tree.layout();
  const int tiles = flow.tree.leaves().count;
  double fastest = -1;
  Point<3> place{};
  for (int first = 0; first < tiles; first += kTilesAtATime) {
    const LeafTiles leaves = sample_leaves(flow, {{}, {}, flow.interface.fraction.view()}, first,
                                           lesser(kTilesAtATime, tiles - first));
    for (int n = 0; n < std::ssize(leaves.cells); ++n) {
      if (!(norm(leaves.cells[n].velocity) > fastest)) continue;
      fastest = norm(leaves.cells[n].velocity);
      const LeafTiles::Place& tile = leaves.places[n / kTileCells];
      for (int axis = 0; axis < Dim; ++axis) {
        const int index =
            tile.position[axis] * kWidth<Dim> + unravel<Dim>(n % kTileCells, kWidth<Dim>)[axis];
        place[axis] = layout.origin[axis] + (index + 0.5) * layout.spacing(tile.level, axis);
      }
    }
  }
  const Communicator& ranks = flow.tree.queue().ranks();
  const std::vector<double> speeds = ranks.each(fastest);
  return ranks.each(place)[std::ranges::max_element(speeds) - speeds.begin()];
}

#define VELIA_INSTANTIATE(Dim)                                                                     \
  template Point<3> find_fastest_place(const Flow<Dim>&);                                          \
  template double integrate(const Flow<Dim>&, const Observer&, const Formula&);                    \
  template std::vector<Sample> probe(const Flow<Dim>&, const Observer&,                            \
                                     const std::vector<Point<3>>&);                                \
  template std::vector<FieldSamples> probe_fields(const Flow<Dim>&, const std::vector<Point<3>>&); \
  template LeafTiles sample_leaves(const Flow<Dim>&, const Observer&, int, int);
VELIA_INSTANTIATE(2)
VELIA_INSTANTIATE(3)

}  // namespace velia::VELIA_BACKEND
