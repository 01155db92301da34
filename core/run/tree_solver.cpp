// The Solver of one backend and dimension.
#include <algorithm>

#include "core/flow/workloads.h"
#include "core/measure/measure.h"
#include "core/run/declarations.h"
#include "core/run/modules.h"
#include "core/run/solver.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

/// One array of a checkpoint.
struct StateArray {
  std::function<std::vector<double>(int first, int count)> read;
  std::function<void(int first, const std::vector<double>& values)> write;
};

template <class Storage>
StateArray array_of(Storage& field, int component = 0) {
  return {
      [&field, component](int first, int count) { return field.download(first, count, component); },
      [&field, component](int first, const std::vector<double>& values) {
        field.upload(values, first, component);
      }};
}

/// The names are part of the checkpoint format.
template <int Dim>
std::map<std::string, StateArray> state_of(Flow<Dim>& flow) {
  std::map<std::string, StateArray> arrays{{"gas_fraction", array_of(flow.interface.fraction)},
                                           {"reduced_pressure", array_of(flow.pressure)}};
  for (int axis = 0; axis < Dim; ++axis) {
    const std::string name = std::string("velocity_") + "xyz"[axis];
    arrays[name] = array_of(flow.velocity, axis);
    arrays["previous_" + name] = array_of(flow.previous, axis);
  }
  for (Field& field : flow.fields) {
    for (Field::Part& part : field.parts) {
      arrays[part.name] = array_of(part.value);
      if (field.declaration.has_midway)
        arrays[std::string(kMidway) + part.name] = array_of(part.midway);
    }
  }
  return arrays;
}

template <int Dim>
class TreeSolver final : public Solver {
 public:
  TreeSolver(const Case& setup, const Layout& layout, const Variables& variables,
             const Device& device)
      : variables_(variables),
        queue_(device),
        library_(queue_, variables),
        flow_(queue_, setup, layout, library_, declarations_of(setup).fields),
        bulk_(queue_, 1),
        arrays_(state_of(flow_)) {
    for (const ModuleKind& kind : module_kinds()) {
      if (kind.physics.is_on(setup)) kind.join(flow_);
    }
    for (const auto& module : flow_.modules) {
      if (auto* account = dynamic_cast<Account*>(module.get())) accounts_.push_back(account);
    }
  }

  void initialise() override {
    library_.publish();
    VELIA_BACKEND::initialise(flow_);
  }

  void find_first_pressure(const Step& step) override {
    library_.publish();
    VELIA_BACKEND::find_first_pressure(flow_, step);
  }

  Effort advance(const Step& step) override {
    library_.publish();
    return VELIA_BACKEND::advance(flow_, step);
  }

  void undo_step() override { VELIA_BACKEND::undo_step(flow_); }

  void coast(double share) override { VELIA_BACKEND::coast(flow_, share); }

  void shift_frame(const Point<3>& change) override {
    const Phase phase(queue_, "frame");
    VELIA_BACKEND::shift_frame(flow_, change);
  }

  void adapt(double tolerance) override {
    const Phase phase(queue_, "adaptation");
    library_.publish();
    VELIA_BACKEND::adapt(flow_, tolerance);
  }

  void remove_fragments(const Bulk& bulk, double share) override {
    const Phase phase(queue_, "regions");
    VELIA_BACKEND::remove_fragments(flow_, bulk, share);
  }

  void trim(double swelling) override {
    const Phase phase(queue_, "interface");
    VELIA_BACKEND::trim(flow_.interface, swelling);
  }

  void look_ahead(const Look& look) override {
    if (flow_.interface.fed_sides != 0 || flow_.interface.hosts.exist()) {
      library_.publish();
      feed_inlets(flow_);
    }
    flow_.menisci.continue_interface();
    if (!flow_.setup.fluids.has_fixed_interface)
      advect(flow_.interface, flow_.velocity.view(), look.lag, 0, flow_.mass_flux.view());
    look_ = look;
    sees_fields_ = false;
  }

  void look_back() override {
    if (!flow_.setup.fluids.has_fixed_interface) undo_advection(flow_.interface);
  }

  Bulk measure() override {
    const Phase phase(queue_, "measures");
    return measure_bulk(flow_, variables_.vector(slot::kFrameVelocity), bulk_);
  }

  void take_readings() override { flow_.readings.download(); }
  [[nodiscard]] const std::vector<Account*>& accounts() const override { return accounts_; }

  std::vector<Region> regions(const Bulk& bulk, int fluid) override {
    const Phase phase(queue_, "regions");
    return find_regions(flow_, bulk, fluid);
  }

  double integrate(const Formula& integrand) override {
    library_.publish();
    const auto is_read = [&](const Field& field) {
      const std::string& variable = field.declaration.variable;
      return !variable.empty() && integrand.find(variable) != Formula::npos;
    };
    if (std::ranges::any_of(flow_.fields, is_read)) see_fields();
    return VELIA_BACKEND::integrate(flow_, observer(), library_.load(integrand, Scope::fields));
  }

  std::vector<Sample> probe(const std::vector<Point<3>>& points) override {
    return VELIA_BACKEND::probe(flow_, observer(), points);
  }

  std::vector<FieldSamples> probe_fields(const std::vector<Point<3>>& points) override {
    see_fields();
    return VELIA_BACKEND::probe_fields(flow_, points);
  }

  LeafTiles leaves(int first, int count) override {
    see_fields();
    return sample_leaves(flow_, observer(), first, count);
  }

  std::vector<Facet> facets() override {
    flow_.menisci.continue_interface();
    update_curvature(flow_.interface, {});
    return list_facets(flow_.interface);
  }

  std::vector<WallFacet> wall_facets() override {
    return flow_.walls.exist() ? flow_.walls.map().facets : std::vector<WallFacet>{};
  }

  Point<3> fastest_place() override { return find_fastest_place(flow_); }

  [[nodiscard]] std::vector<TileRecord> tiles() const override {
    std::vector<TileRecord> records;
    for (const Tile<Dim>& tile : flow_.tree.download_tiles()) {
      if (tile.kind != TileKind::none)
        records.push_back({static_cast<int>(tile.kind), tile.level, resized<3>(tile.position)});
    }
    return records;
  }

  [[nodiscard]] std::vector<std::string> arrays() const override {
    std::vector<std::string> names;
    names.reserve(arrays_.size());
    for (const auto& entry : arrays_) names.push_back(entry.first);
    return names;
  }

  std::vector<double> read(const std::string& array, int first, int count) override {
    return arrays_.at(array).read(first, count);
  }

  void restore_mesh(const std::vector<TileRecord>& records) override {
    std::vector<TileKey> keys;
    for (const TileRecord& tile : records) {
      if (tile.kind <= static_cast<int>(TileKind::parent))
        keys.push_back(key_of(TileGroup::real, tile.level, resized<Dim>(tile.position)));
    }
    Buffer<TileKey> buffer(queue_);
    buffer.upload(keys);
    flow_.tree =
        Tree<Dim>(layout(), buffer, static_cast<int>(keys.size()), flow_.tree.version() + 1);
    const std::vector<TileRecord> rebuilt = tiles();
    const auto same = [](const TileRecord& a, const TileRecord& b) {
      return a.kind == b.kind && a.level == b.level &&
             std::ranges::equal(a.position.items, b.position.items);
    };
    if (!std::ranges::equal(rebuilt, records, same))
      throw InputError("the checkpoint's tiles do not form a tree");
    const int size = flow_.tree.size();
    for (auto* field : {&flow_.interface.fraction, &flow_.pressure}) field->resize(size);
    for (auto* field : {&flow_.velocity, &flow_.previous}) field->resize(size);
    resize_fields(flow_.fields, size);
  }

  void write(const std::string& array, int first, const std::vector<double>& values) override {
    arrays_.at(array).write(first, values);
  }

  void finish_restoring() override {
    resize_around_fraction(flow_.interface);
    settle(flow_);
  }

  void add_level() override {
    library_.publish();
    VELIA_BACKEND::add_level(flow_);
  }

  std::vector<Workload> workloads(const Step& step) override { return workloads_of(flow_, step); }
  void start_profile() override { queue_.profile().emplace(); }
  [[nodiscard]] Profile profile() const override { return queue_.profile().value_or(Profile{}); }

  [[nodiscard]] const Layout& layout() const override { return flow_.tree.layout(); }
  [[nodiscard]] int leaf_tiles() const override { return flow_.tree.leaves().count; }
  [[nodiscard]] std::size_t peak_device_bytes() const override { return queue_.peak_bytes(); }

 private:
  /// Most looks are at the flow alone, so the modules' fields move on when they are first wanted.
  void see_fields() {
    if (flow_.modules.empty() || std::exchange(sees_fields_, true)) return;
    library_.publish();
    for (const auto& module : flow_.modules) module->look_ahead(look_);
  }

  [[nodiscard]] Observer observer() const {
    return {variables_.vector(slot::kFrameVelocity), look_.datum, flow_.interface.earlier.view()};
  }

  const Variables& variables_;
  Queue queue_;
  ExpressionLibrary library_;
  Flow<Dim> flow_;
  Buffer<Bulk> bulk_;
  std::map<std::string, StateArray> arrays_;
  std::vector<Account*> accounts_;
  Look look_;
  bool sees_fields_ = false;
};

}  // namespace

std::unique_ptr<Solver> make_tree_solver(const Case& setup, const Layout& layout,
                                         const Variables& variables, const Device& device) {
  if (setup.dimensions() == 3)
    return std::make_unique<TreeSolver<3>>(setup, layout, variables, device);
  return std::make_unique<TreeSolver<2>>(setup, layout, variables, device);
}

}  // namespace velia::VELIA_BACKEND
