// Two incompressible fluids on a tree: the fields, and the stages of a time step.
//
// Velocities are staggered. The pressure is reduced by the hydrostatic part of whichever fluid is
// there, so gravity acts at the interface alone, as a jump beside the capillary one.
#pragma once

#include "amr/elliptic_solver.h"
#include "core/flow/boundary.h"
#include "core/flow/mixture.h"
#include "core/heat/heat.h"
#include "core/step.h"
#include "core/vof/interface.h"

namespace velia::VELIA_BACKEND {

/// Numbers that one kernel leaves on the device for another.
struct FlowScalars {
  Traffic traffic;
  double integral;
  double exit_jump;  ///< The mean pressure jump where the interface meets an outflow.
  /// The multiple of the normal in the curvature that gives a net force.
  Point<3> spurious_bending;
  /// The rate at which a sealed gas makes room for vapour, per unit volume.
  double squeezing;
  double air_factor;  ///< What scales a sealed gas's air to its known amount.
};

template <int Dim>
struct Flow {
  Flow(Queue& queue, const Case& case_setup, const Layout& layout, ExpressionLibrary& expressions);

  const Case& setup;
  ExpressionLibrary& library;
  Tree<Dim> tree;
  Interface<Dim> interface;
  Boundaries<Dim> boundaries;
  EllipticSolver<Dim> solver;

  // The state. Between steps both velocities are valid on all tiles, and the pressure on the
  // leaves.
  FaceField<double, Dim> velocity;
  FaceField<double, Dim> previous;  ///< The velocity one step earlier.
  CellField<double> pressure;

  // Work space of a step.
  CellField<float> content;  ///< The gas fraction.
  CellField<float> damping;  ///< The viscosity beta that stands for implicit surface tension.
  CellField<float> spare_pressure;  ///< To try a failed step again with.
  FaceField<float, Dim> carried;    ///< The velocity that is advected, at mid-step.
  FaceField<float, Dim> strained;   ///< The velocity whose stress is explicit.
  FaceField<float, Dim> mass_flux;  ///< Times the ring. Before that, the gas fraction that crossed.
  FaceField<float, Dim> force;      ///< On each face's control volume.

  // These are empty unless the case needs them.
  CutCells<Dim> cuts;
  Heat<Dim> heat;
  CellField<double> tension;  ///< In interfacial cells, where it varies.
  FaceField<float, Dim> tension_slope;
  FaceField<float, Dim> traction;  ///< The tangential force per unit volume, in cells.
  CellField<double> multiplier;    ///< The state of a held interface.
  CellField<double> applied_multiplier;
  CellField<double> spare_multiplier;

  Buffer<FlowScalars> scalars;

  Replay filling;
  Replay reconciling;
  /// The iterations that each velocity component's solve, and last the pressure's, took before.
  Vec<int, Dim + 1> iterations{};
  /// Whether this step has begun to change the velocity and the pressure.
  bool has_extrapolated = false;
};

inline bool needs_cut_cells(const Case& setup) {
  return setup.has_heat() || setup.varies_tension() || setup.fluids.holds_interface;
}

/// Follows a change of the tree, given the state on its leaves.
template <int Dim>
void settle(Flow<Dim>& flow);

/// Builds the first mesh, with the case's gas and velocity on it.
template <int Dim>
void initialise(Flow<Dim>& flow);

/// Refines where an interpolation error exceeds its tolerance, coarsens where it may, and
/// renews the band around the interface.
template <int Dim>
void adapt(Flow<Dim>& flow, const Tolerances& tolerances);

/// Splits the cells of the finest level.
template <int Dim>
void add_level(Flow<Dim>& flow);

/// Returns to the pressure from before the step.
template <int Dim>
void restore_pressure(Flow<Dim>& flow);

/// Returns to the state before a failed step.
template <int Dim>
void undo_step(Flow<Dim>& flow);

/// Finds the pressure that goes with the starting velocity.
template <int Dim>
void find_first_pressure(Flow<Dim>& flow, const Step& step);

template <int Dim>
Effort advance(Flow<Dim>& flow, const Step& step);

/// Makes the velocity relative to a frame that is faster by `change`.
template <int Dim>
void shift_frame(Flow<Dim>& flow, const Point<3>& change);

/// The part of gravity that the hydrostatic pressure takes up: none along periodic axes.
template <int Dim>
Point<Dim> hydrostatic_gravity(const Flow<Dim>& flow) {
  Point<Dim> gravity = resized<Dim>(flow.setup.fluids.gravity);
  for (int axis = 0; axis < Dim; ++axis) gravity[axis] *= flow.tree.layout().periodic[axis] ? 0 : 1;
  return gravity;
}

// The stages of a step, in order.

/// Sets the jump across the interface that has just moved, and moves the pressure's jump with it.
template <int Dim>
void update_capillary_terms(Flow<Dim>& flow, const Step& step);

/// Adds a varying surface tension to the jump, and sets its traction.
template <int Dim>
void vary_tension(Flow<Dim>& flow, const GasState& gas);

/// Measures the gas that left, and the jump at the outflows.
template <int Dim>
void survey_exits(Flow<Dim>& flow, const Step& step);

/// Extrapolates the velocity to mid-step (Adams-Bashforth), and keeps it as the previous one. The
/// viscous stress takes the share of that extrapolation which is stable.
template <int Dim>
void extrapolate(Flow<Dim>& flow, const Step& step);

/// Sets `force` to the explicit residual of the momentum balance.
template <int Dim>
void sum_forces(Flow<Dim>& flow, const Step& step);

// These two add to `force`.
template <int Dim>
void add_traction(Flow<Dim>& flow);
template <int Dim>
void add_holding_force(Flow<Dim>& flow, double dt, const Mixture& inertia);

/// Adds the increment that the force gives against inertia and viscosity. Returns the iterations.
template <int Dim>
int accelerate(Flow<Dim>& flow, const Step& step);

/// Likewise against the density of `inertia` alone.
template <int Dim>
void accelerate_freely(Flow<Dim>& flow, double dt, const Mixture& inertia);

/// Predicts the velocity through the outflows from the faces inside them.
template <int Dim>
void predict_outflow(Flow<Dim>& flow, const Step& step);

struct Projection {
  double dt;  ///< Zero leaves the pressure alone.
  double speed;
  Mixture inertia;
  bool viscous;  ///< Whether the prediction was made against viscosity.
};

/// Restores div u = 0 on the leaves, and corrects the pressure.
template <int Dim>
Convergence project(Flow<Dim>& flow, const Projection& projection);

}  // namespace velia::VELIA_BACKEND
