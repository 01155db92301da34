// The Solver of one backend and dimension.
#include <algorithm>

#include "core/flow/workloads.h"
#include "core/measure/measure.h"
#include "core/run/declarations.h"
#include "core/run/modules.h"
#include "core/run/solver.h"
#include "core/run/stored_flow.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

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
        stored_(flow_) {
    for (const ModuleKind& kind : module_kinds()) {
      if (kind.physics.is_on(setup)) kind.join(flow_);
    }
    for (const auto& module : flow_.modules) {
      if (auto* account = dynamic_cast<Account*>(module.get())) accounts_.push_back(account);
    }
    if (flow_.tree.is_cut() && setup.has_gas()) {
      flow_.tree = flow_.tree.with_partition(
          {flow_.tree.partition().cuts, tiles_in_column(flow_.interface)});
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

  double rebalance() override {
    const Phase phase(queue_, "balancing");
    return VELIA_BACKEND::rebalance(flow_);
  }

  void remove_fragments(const Bulk& bulk, double share) override {
    const Phase phase(queue_, "regions");
    VELIA_BACKEND::remove_fragments(flow_, bulk, share);
  }

  void trim(double swelling) override {
    const Phase phase(queue_, "interface");
    VELIA_BACKEND::trim(flow_.interface, swelling);
    if (flow_.has_cuts) cut(flow_.interface, flow_.cuts);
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
    if (!library_.fields_in(integrand, Scope::fields).empty()) see_fields();
    return VELIA_BACKEND::integrate(flow_, observer(), integrand);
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
    std::vector<CellView<double>> values;
    for (const Field& field : flow_.fields) {
      if (!field.declaration.is_on_facets()) continue;
      see_fields();
      values.push_back((field.parts.front().*field.seen()).view());
    }
    return list_facets(flow_.interface, values);
  }

  std::vector<WallFacet> wall_facets() override {
    return flow_.walls.exist() ? flow_.walls.map().facets : std::vector<WallFacet>{};
  }

  Point<3> fastest_place() override { return find_fastest_place(flow_); }

  [[nodiscard]] std::vector<TileRecord> tiles() const override { return stored_.tiles(); }
  [[nodiscard]] std::vector<std::string> arrays() const override { return stored_.arrays(); }
  std::vector<double> read(const std::string& array, int first, int count) override {
    return stored_.read(array, first, count);
  }
  [[nodiscard]] std::vector<double> cuts() const override { return stored_.cuts(); }
  void restore(const SavedState& state) override { stored_.restore(state); }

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
  StoredFlow<Dim> stored_;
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
