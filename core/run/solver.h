// The flow on one device, behind an interface that names neither a backend nor a dimension.
#pragma once

#include <memory>
#include <vector>

#include "amr/layout.h"
#include "core/case/expression/variables.h"
#include "core/flow/step.h"
#include "core/flow/workload.h"
#include "core/measure/snapshot.h"
#include "core/physics/physics.h"
#include "core/run/saved_state.h"
#include "core/solids/wall_map.h"
#include "gpu/devices.h"
#include "gpu/profile.h"

namespace velia {

/// Positions are in the mesh's frame. Calls that evaluate expressions see the variables as they
/// are.
class Solver {
 public:
  Solver() = default;
  virtual ~Solver() = default;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  /// Builds the first mesh and fields from the case.
  virtual void initialise() = 0;
  virtual void find_first_pressure(const Step& step) = 0;

  virtual Effort advance(const Step& step) = 0;
  /// Returns to the state before the last step.
  virtual void undo_step() = 0;
  /// Moves the velocity on by a share of its lead over the previous one.
  virtual void coast(double share) = 0;
  virtual void shift_frame(const Point<3>& change) = 0;
  /// Refines where interpolation misses the velocity by `tolerance`.
  virtual void adapt(double tolerance) = 0;
  /// Evens out the ranks' work if that pays. Returns the imbalance that it found.
  virtual double rebalance() = 0;
  /// Fills with liquid the regions that hold less than `share` of the gas.
  virtual void remove_fragments(const Bulk& bulk, double share) = 0;
  /// Drops what is too thin for the mesh, and moves the interface into the liquid by `swelling`.
  virtual void trim(double swelling) = 0;

  /// The interface lags the velocity by half a step. This moves it on for a look, and sets its
  /// curvature. `look_back` moves it back exactly, so looking never changes a run.
  virtual void look_ahead(const Look& look) = 0;
  virtual void look_back() = 0;

  [[nodiscard]] virtual Bulk measure() = 0;
  /// Brings the modules' accounts what their kernels have measured.
  virtual void take_readings() = 0;
  [[nodiscard]] virtual const std::vector<Account*>& accounts() const = 0;
  [[nodiscard]] virtual std::vector<Region> regions(const Bulk& bulk, int fluid) = 0;
  // These five need a look ahead. The leaves and the facets are those of this rank.
  [[nodiscard]] virtual double integrate(const Formula& integrand) = 0;
  [[nodiscard]] virtual std::vector<Sample> probe(const std::vector<Point<3>>& points) = 0;
  [[nodiscard]] virtual std::vector<FieldSamples> probe_fields(
      const std::vector<Point<3>>& points) = 0;
  [[nodiscard]] virtual LeafTiles leaves(int first, int count) = 0;
  [[nodiscard]] virtual std::vector<Facet> facets() = 0;

  [[nodiscard]] virtual std::vector<WallFacet> wall_facets() = 0;
  [[nodiscard]] virtual Point<3> fastest_place() = 0;

  // Checkpoints hold all tiles, so that nothing need be recomputed to the same bits.
  [[nodiscard]] virtual std::vector<TileRecord> tiles() const = 0;
  [[nodiscard]] virtual std::vector<std::string> arrays() const = 0;
  [[nodiscard]] virtual std::vector<double> read(const std::string& array, int first,
                                                 int count) = 0;
  [[nodiscard]] virtual std::vector<double> cuts() const = 0;
  /// Throws InputError if the tiles are not those of a tree.
  virtual void restore(const SavedState& state) = 0;
  /// Halves the finest cell size.
  virtual void add_level() = 0;

  /// From here on each phase waits for the device, and is timed.
  virtual void start_profile() = 0;
  [[nodiscard]] virtual Profile profile() const = 0;
  [[nodiscard]] virtual std::vector<Workload> workloads(const Step& step) = 0;

  [[nodiscard]] virtual const Layout& layout() const = 0;
  [[nodiscard]] virtual int leaf_tiles() const = 0;
  [[nodiscard]] virtual std::size_t peak_device_bytes() const = 0;
};

/// The roots and levels of a case's mesh.
Layout layout_of(const Case& setup);

/// `setup` and `variables` must outlive the solver.
std::unique_ptr<Solver> make_solver(const Case& setup, const Layout& layout,
                                    const Variables& variables, const Device& device);

namespace on_cpu {
std::unique_ptr<Solver> make_tree_solver(const Case& setup, const Layout& layout,
                                         const Variables& variables, const Device& device);
}
namespace on_cuda {
std::unique_ptr<Solver> make_tree_solver(const Case& setup, const Layout& layout,
                                         const Variables& variables, const Device& device);
}

}  // namespace velia
