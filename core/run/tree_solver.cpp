// The Solver of one backend and dimension.
#include <algorithm>

#include "core/flow/workloads.h"
#include "core/measure/measure.h"
#include "core/run/solver.h"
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
        flow_(queue_, setup, layout, library_),
        bulk_(queue_, 1) {}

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

  void adapt(const Tolerances& tolerances) override {
    const Phase phase(queue_, "adaptation");
    library_.publish();
    VELIA_BACKEND::adapt(flow_, tolerances);
  }

  void remove_fragments(const Bulk& bulk, double share) override {
    const Phase phase(queue_, "regions");
    VELIA_BACKEND::remove_fragments(flow_, bulk, share);
  }

  void trim(double swelling) override {
    const Phase phase(queue_, "interface");
    VELIA_BACKEND::trim(flow_.interface, swelling);
  }

  void warm(double rise) override { VELIA_BACKEND::warm(flow_, rise); }

  void look_ahead(const Look& look) override {
    if (!flow_.setup.fluids.holds_interface)
      advect(flow_.interface, flow_.velocity.view(), look.lag, 0, flow_.mass_flux.view());
    look_ = look;
    sees_heat_ = false;
  }

  void look_back() override {
    if (!flow_.setup.fluids.holds_interface) undo_advection(flow_.interface);
  }

  Bulk measure() override {
    const Phase phase(queue_, "measures");
    return measure_bulk(flow_, variables_.vector(slot::kFrameVelocity), bulk_);
  }

  HeatTotals heat_totals() override { return flow_.heat.totals.read(); }
  std::vector<SurfaceSample> surface(const GasState& gas) override {
    return sample_surface(flow_, gas);
  }

  std::vector<Region> regions(const Bulk& bulk) override {
    const Phase phase(queue_, "regions");
    return find_regions(flow_, bulk);
  }

  double integrate(const Formula& integrand) override {
    library_.publish();
    if (integrand.find('T') != Formula::npos || integrand.find("air_fraction") != Formula::npos)
      see_heat();
    return VELIA_BACKEND::integrate(flow_, observer(), library_.load(integrand, Scope::fields));
  }

  std::vector<Sample> probe(const std::vector<Point<3>>& points) override {
    return VELIA_BACKEND::probe(flow_, observer(), points);
  }

  std::vector<HeatSample> probe_heat(const std::vector<Point<3>>& points) override {
    see_heat();
    return VELIA_BACKEND::probe_heat(flow_, points);
  }

  LeafTiles leaves(int first, int count) override {
    see_heat();
    return sample_leaves(flow_, observer(), first, count);
  }

  std::vector<Facet> facets() override {
    update_curvature(flow_.interface, {});
    return list_facets(flow_.interface);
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

  std::vector<double> read(StateField field, int component, int first, int count) override {
    return with_field(field,
                      [&](auto& values) { return values.download(first, count, component); });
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
    for (const StateField field : state_fields(flow_.setup))
      with_field(field, [&](auto& values) { values.resize(flow_.tree.size()); });
  }

  void write(StateField field, int component, int first,
             const std::vector<double>& given) override {
    with_field(field, [&](auto& values) { values.upload(given, first, component); });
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
  template <class Action>
  auto with_field(StateField field, const Action& action) {
    if (is_on_faces(field))
      return action(field == StateField::velocity ? flow_.velocity : flow_.previous);
    if (field == StateField::multiplier) return action(flow_.multiplier);
    const auto from = [&](StateField first) {
      return static_cast<int>(field) - static_cast<int>(first);
    };
    if (const int scalar = from(StateField::midway_liquid_temperature); scalar >= 0)
      return action(flow_.heat.midway.at(scalar));
    if (const int scalar = from(StateField::liquid_temperature); scalar >= 0)
      return action(flow_.heat.scalars.at(scalar));
    return action(field == StateField::fraction ? flow_.interface.fraction : flow_.pressure);
  }

  /// Most looks are at the flow alone, so the scalars are moved on when they are first wanted.
  void see_heat() {
    if (!flow_.setup.has_heat() || std::exchange(sees_heat_, true)) return;
    library_.publish();
    look_ahead_at_heat(flow_, look_.lag, look_.conduction_share);
  }

  [[nodiscard]] Observer observer() const {
    return {variables_.vector(slot::kFrameVelocity), look_.datum, flow_.interface.earlier.view()};
  }

  const Variables& variables_;
  Queue queue_;
  ExpressionLibrary library_;
  Flow<Dim> flow_;
  Buffer<Bulk> bulk_;
  Look look_;
  bool sees_heat_ = false;
};

}  // namespace

std::unique_ptr<Solver> make_tree_solver(const Case& setup, const Layout& layout,
                                         const Variables& variables, const Device& device) {
  if (setup.dimensions() == 3)
    return std::make_unique<TreeSolver<3>>(setup, layout, variables, device);
  return std::make_unique<TreeSolver<2>>(setup, layout, variables, device);
}

}  // namespace velia::VELIA_BACKEND
