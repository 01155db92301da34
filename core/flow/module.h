// How optional physics takes part in a step. The flow calls each module at these places, in the
// order of their list, and names none of them.
#pragma once

#include "amr/refinement.h"
#include "core/flow/fields.h"
#include "core/flow/step.h"
#include "core/flow/viscosity.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
class Module {
 public:
  Module() = default;
  virtual ~Module() = default;
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  // The mesh.

  /// Sizes the work space that is no declared field, after the tree has changed.
  virtual void resize() {}
  /// Sets its fields from the case, on each mesh on the way to the first. Throws InputError if they
  /// are not possible.
  virtual void start() {}
  /// Marks where it needs finer cells. `scale` loosens tolerances on the coarse meshes of a
  /// sequence.
  virtual void mark(Refinement<Dim>& /*refinement*/, double /*scale*/) {}
  /// After the finest cells have been split.
  virtual void follow_split() {}

  // The step, in order.

  /// While the interface is still where the last step left it.
  virtual void before_move(const Step& /*step*/) {}
  /// Moves its fields on, with the interface that has just moved. The flow then fills their halos.
  virtual void transport(const Step& /*step*/) {}
  /// Sets `Terms::tension` and `Terms::traction`, once the curvature is known.
  virtual void set_tension() {}
  /// Adds to the pressure's jump across the interface.
  virtual void add_jump() {}
  /// Adds a force from outside to `Flow::force`, on the faces of `Tree::face_owners`.
  virtual void add_forces() {}
  /// Leaves its readings of the step that has just been solved.
  virtual void survey(const Step& /*step*/) {}

  // What others see of it.

  /// Sets what output sees of each field that has a midway value.
  virtual void look_ahead(const Look& /*look*/) {}
  /// The values in interfacial cells of a variable that it has on the surface, or else null.
  virtual CellView<double> show_surface(const std::string& /*variable*/) { return {}; }
};

/// The fields that a pass improves, and how.
template <int Dim>
struct Pass {
  FaceView<double> velocity;
  CellView<double> pressure;
  CellView<double> multiplier;
  CellView<float> resistance{};  ///< To a smooth force, if it has been measured.
  /// The fields are a change of the flow, so sides and sources give nothing.
  bool is_increment = false;
  /// Each solve is one multigrid cycle.
  bool is_linear = false;
};

/// What keeps each fluid to its side of a fixed interface. Its multiplier is one more unknown of
/// the coupled equations.
template <int Dim>
class Constraint {
 public:
  virtual ~Constraint() = default;

  [[nodiscard]] virtual CellField<double>& multiplier() = 0;
  /// Adds to a pass's multiplier what would stop its flow through the interface.
  virtual void update(const Step& step, const Pass<Dim>& pass) = 0;
  /// Takes back part of the last update, in a step that makes only one pass.
  virtual void relax() = 0;
  /// Adds the force of a multiplier to `Flow::force`.
  virtual void add_force(CellView<double> multiplier) = 0;
  /// The volume of liquid that it lets cross each face in unit time, in exchange for gas. With that
  /// each fluid's fluxes have no divergence. It is good until the forces are summed.
  virtual FaceView<float> find_leaks(const Step& step) = 0;
};

/// Viscosities that follow from the state. The case's own numbers are then their least values.
template <int Dim>
class ViscosityLaw {
 public:
  virtual ~ViscosityLaw() = default;

  /// Sets each fluid's, from `Flow::strained`. It may overwrite `Flow::viscosity`.
  virtual void evaluate() = 0;
  [[nodiscard]] virtual ViscosityView<Dim> of(int fluid) const = 0;
  // Of d ln(stress) / d ln(shear rate), which is one in a Newtonian fluid: the mean by the
  // dissipation, and the largest, but at least one.
  [[nodiscard]] virtual double mean_slope() const = 0;
  [[nodiscard]] virtual double steepest_slope() const = 0;
};

/// The terms of the flow's equations that only a module can give. It points them at its own fields,
/// and the rest stay null.
template <int Dim>
struct Terms {
  const CellField<float>* source = nullptr;    ///< The volume that a cell gains in unit time.
  const CellField<double>* tension = nullptr;  ///< In interfacial cells. Its jump is the module's.
  const FaceField<float, Dim>* traction = nullptr;  ///< Along the interface, per unit volume.
  Constraint<Dim>* constraint = nullptr;
  ViscosityLaw<Dim>* viscosity = nullptr;
};

}  // namespace velia::VELIA_BACKEND
