// The Solver of one backend and dimension.
#include "core/measure/measure.h"
#include "core/solver.h"

namespace velia::VELIA_BACKEND {
namespace {

template <int Dim>
class TreeSolver final : public Solver {
 public:
  TreeSolver(const Case& setup, const Variables& variables, const Device& device)
      : variables_(variables),
        queue_(device),
        library_(queue_, variables),
        flow_(queue_, setup, layout_of(setup), library_),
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

  void undo_step() override {
    undo_advection(flow_.interface);
    flow_.velocity.copy_from(flow_.previous);
    flow_.pressure.zero();
    flow_.scalars.zero();
    settle(flow_);
  }

  void shift_frame(const Point<3>& change) override { VELIA_BACKEND::shift_frame(flow_, change); }

  void adapt(double velocity_tolerance) override {
    library_.publish();
    VELIA_BACKEND::adapt(flow_, velocity_tolerance);
  }

  void hold_interface(double lag, const Point<3>& datum) override {
    advect(flow_.interface, flow_.velocity.view(), lag, 0, flow_.mass_flux.view());
    datum_ = datum;
  }

  void release_interface() override { undo_advection(flow_.interface); }

  Bulk measure() override {
    return measure_bulk(flow_, variables_.vector(slot::kFrameVelocity), bulk_);
  }

  std::vector<Region> regions(const Bulk& bulk) override { return find_regions(flow_, bulk); }

  double integrate(const Formula& integrand) override {
    library_.publish();
    return VELIA_BACKEND::integrate(flow_, observer(), library_.load(integrand, Scope::fields));
  }

  std::vector<Sample> probe(const std::vector<Point<3>>& points) override {
    return VELIA_BACKEND::probe(flow_, observer(), points);
  }

  LeafTiles leaves(int first, int count) override {
    return sample_leaves(flow_, observer(), first, count);
  }

  std::vector<Facet> facets() override {
    update_curvature(flow_.interface, {});
    return list_facets(flow_.interface);
  }

  [[nodiscard]] const Layout& layout() const override { return flow_.tree.layout(); }
  [[nodiscard]] int leaf_tiles() const override { return flow_.tree.leaves().count; }
  [[nodiscard]] std::size_t peak_device_bytes() const override { return queue_.peak_bytes(); }

 private:
  [[nodiscard]] Observer observer() const {
    return {variables_.vector(slot::kFrameVelocity), datum_, flow_.interface.earlier.view()};
  }

  const Variables& variables_;
  Queue queue_;
  ExpressionLibrary library_;
  Flow<Dim> flow_;
  Buffer<Bulk> bulk_;
  Point<3> datum_{};
};

}  // namespace

std::unique_ptr<Solver> make_tree_solver(const Case& setup, const Variables& variables,
                                         const Device& device) {
  if (setup.dimensions() == 3) return std::make_unique<TreeSolver<3>>(setup, variables, device);
  return std::make_unique<TreeSolver<2>>(setup, variables, device);
}

}  // namespace velia::VELIA_BACKEND
