// Two incompressible fluids on a tree: the fields, and the stages of a time step.
//
// Velocities are staggered. The pressure is reduced by the hydrostatic part of whichever fluid is
// there, so gravity acts at the interface alone, as a jump beside the capillary one.
#pragma once

#include "amr/edge.h"
#include "amr/elliptic_solver.h"
#include "amr/shared_regions.h"
#include "core/flow/boundary.h"
#include "core/flow/mixture.h"
#include "core/flow/module.h"
#include "core/flow/outlets.h"
#include "core/flow/piece_sums.h"
#include "core/flow/readings.h"
#include "core/flow/step.h"
#include "core/flow/viscosity.h"
#include "core/solids/menisci.h"
#include "core/vof/cut_cells.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {

/// The momentum along the axes where all the fluid is free to move as one.
struct Floating {
  Point<3> momentum;      ///< At the step's start, with the impulse of a uniform force.
  Point<3> impulse;       ///< Of the other forces from outside.
  Point<3> acceleration;  ///< That the sum of the forces would give.
  Point<3> shift;         ///< The velocity that is lacking.
};

/// Numbers that one kernel leaves on the device for another.
struct FlowScalars {
  Traffic traffic;
  Variation velocity;
  double damping_power;
  double slip_energy;
  Floating floating;
  double integral;
  /// What the gas's pressure on the outflows has beyond that of the bath.
  double exit_jump;
  Vec<double, 6> backflow_share;  ///< Of the inflow's dynamic pressure that each side takes away.
  Vec<double, 6> pressure_lag;    ///< By how much the pressure inside each side is too low.
};

template <int Dim>
struct Flow {
  Flow(Queue& queue, const Case& case_setup, const Layout& layout, ExpressionLibrary& expressions,
       const std::vector<FieldDeclaration>& declared = {});

  /// One that was declared.
  [[nodiscard]] Field& field(const FieldDeclaration& declaration);
  /// One that the case has, for a module that builds on it.
  template <class Own>
  [[nodiscard]] Own& module() {
    for (const auto& each : modules) {
      if (auto* own = dynamic_cast<Own*>(each.get())) return *own;
    }
    throw InputError("a module of the case needs another, which it lacks");
  }
  /// Positive where gas enters by a side. Empty if the fluid beside it does.
  [[nodiscard]] const Formula& entering_gas(int side) const;

  const Case& setup;
  ExpressionLibrary& library;
  Tree<Dim> tree;
  Interface<Dim> interface;
  Walls<Dim> walls;
  Menisci<Dim> menisci;
  Boundaries<Dim> boundaries;
  Boundaries<Dim> still_boundaries;  ///< For an increment.
  Vec<bool, 3> floats;
  EllipticSolver<Dim> solver;

  // The state. Between steps both velocities are valid on all tiles, on remote ones as far as
  // `kAround`, and the pressure on the own leaves. Within a step the cell beyond an outlet has the
  // pressure on its face.
  FaceField<double, Dim> velocity;
  FaceField<double, Dim> previous;  ///< An earlier velocity: see `Step::previous_age`.
  CellField<double> pressure;

  // Work space of a step.
  CellField<float> content;  ///< The gas fraction.
  ViscosityField<Dim> viscosity;
  CellField<float> damping;  ///< The viscosity beta that stands for implicit surface tension.
  CellField<float> spare_pressure;  ///< To try a failed step again with.
  FaceField<float, Dim> lead;       ///< Of the velocity at the start, over the previous one.
  FaceField<float, Dim> carried;    ///< The velocity that is advected.
  FaceField<float, Dim> strained;   ///< The velocity whose stress acts.
  /// In turn: the gas fraction that crossed, the mass flux times the ring, and advection's force.
  FaceField<float, Dim> mass_flux;
  FaceField<float, Dim> force;  ///< On each face's control volume.

  // These are empty unless the case needs them.
  Outlets outlets;
  CellField<float> wall_friction;  ///< On the leaves: k^2, where mu k^2 u is that of a slow flow u.
  LabelStorage<PieceSums<Dim>> pieces;
  CutCells<Dim> cuts;
  bool has_cuts = false;  ///< A module that reads them says so here.

  // What modules add.
  std::vector<Field> fields;
  Terms<Dim> terms;
  Readings readings;
  std::vector<std::unique_ptr<Module<Dim>>> modules;

  Buffer<FlowScalars> scalars;

  Replay filling;
  Replay reconciling;
  Replay mixing;
  /// Whether this step has begun to change the velocity and the pressure.
  bool has_extrapolated = false;

  /// That of the cells if it follows a law, and null if the fraction tells it.
  [[nodiscard]] CellView<float> varying_viscosity() const {
    return terms.viscosity != nullptr ? viscosity.view().points.component(0) : CellView<float>{};
  }
  [[nodiscard]] bool is_floating() const { return floats[0] || floats[1] || floats[2]; }
};

/// Follows a change of the tree, given the state on its leaves.
template <int Dim>
void settle(Flow<Dim>& flow);

/// Builds the first mesh, with the case's gas and velocity on it.
template <int Dim>
void initialise(Flow<Dim>& flow);

/// Refines where interpolation misses the velocity by `tolerance`, or a module asks for it,
/// coarsens where it may, and renews the band around the interface.
template <int Dim>
void adapt(Flow<Dim>& flow, double tolerance);

/// Splits the cells of the finest level.
template <int Dim>
void add_level(Flow<Dim>& flow);

/// Cuts the tree anew if the ranks' costs have drifted apart. Returns the imbalance that it found.
template <int Dim>
double rebalance(Flow<Dim>& flow);
// The same while the first mesh is built: when the interface is all the state, and when there is
// none.
template <int Dim>
void rebalance_interface(Flow<Dim>& flow);
template <int Dim>
void rebalance_tree(Flow<Dim>& flow);

/// Returns to the state before the last step, but with the previous velocity of its start.
template <int Dim>
void undo_step(Flow<Dim>& flow);

/// Finds the pressure that goes with the starting velocity.
template <int Dim>
void find_first_pressure(Flow<Dim>& flow, const Step& step);

template <int Dim>
Effort advance(Flow<Dim>& flow, const Step& step);

/// Moves the velocity on by a share of its lead over the previous one.
template <int Dim>
void coast(Flow<Dim>& flow, double share);

/// Makes the velocity relative to a frame that is faster by `change`.
template <int Dim>
void shift_frame(Flow<Dim>& flow, const Point<3>& change);

template <int Dim>
Point<Dim> hydrostatic_gravity(const Flow<Dim>& flow) {
  return resized<Dim>(hydrostatic_gravity(flow.setup));
}

/// Marks where a side may let in another fluid than the one beside it.
template <int Dim>
void mark_inlets(Flow<Dim>& flow, SplitMarks<Dim> marks);

// The stages of a step, in order.

/// Sets the gas fraction of what enters through each fed side.
template <int Dim>
void feed_inlets(Flow<Dim>& flow);

/// Sets the curvature of the interface that has just moved, and the pressure's jump across it.
template <int Dim>
void set_jump(Flow<Dim>& flow, const Step& step);

/// Finds the connected pieces of the interface, and clears their sums.
template <int Dim>
void label_pieces(Flow<Dim>& flow);

/// Finds the bubbles and drops at the outlets, and gives them there the curvature of their rest.
template <int Dim>
void find_passing_regions(Flow<Dim>& flow, const Step& step);

/// Takes the net force out of the jump, and adds the step's friction.
template <int Dim>
void balance_jump(Flow<Dim>& flow, const Step& step);

/// Moves the pressure's own jump with the interface, and sets the damping.
template <int Dim>
void follow_jump(Flow<Dim>& flow, const Step& step);

/// Corrects the jump so that no closed interface feels a net force from its tension.
template <int Dim>
void remove_net_forces(Flow<Dim>& flow);

/// Measures the gas that left, and the jump at the outflows.
template <int Dim>
void survey_exits(Flow<Dim>& flow, const Step& step);

/// Sets the pressure on each face of the outlets.
template <int Dim>
void set_side_pressures(Flow<Dim>& flow, const Step& step);

/// Spreads the change in the sides' pressures over the domain.
template <int Dim>
void follow_side_pressures(Flow<Dim>& flow, const Step& step);

/// Moves the previous velocity on to the middle of the last step. Extrapolates the velocity to the
/// middle of this one (Adams-Bashforth), and to its end as a first guess.
template <int Dim>
void extrapolate(Flow<Dim>& flow, const Step& step);

/// Returns to the velocity from before that.
template <int Dim>
void restore_velocity(Flow<Dim>& flow);

/// Keeps the pressure, and returns to it.
template <int Dim>
void keep_pressure(Flow<Dim>& flow);
template <int Dim>
void restore_pressure(Flow<Dim>& flow);

/// Gives each cell's stress points the viscosity of the cell.
template <int Dim>
void fill_viscosity(Flow<Dim>& flow);

/// Sets the viscosity in the band around the interface. It overwrites `force`.
template <int Dim>
void mix_viscosity(Flow<Dim>& flow);

/// Likewise on all tiles, from a module's law and `strained`.
template <int Dim>
void follow_viscosity_law(Flow<Dim>& flow);

/// Sets `strained` to the velocity whose stress acts in the step.
template <int Dim>
void set_strained(Flow<Dim>& flow, const Step& step);

template <int Dim>
Pass<Dim> own_pass(const Flow<Dim>& flow) {
  Constraint<Dim>* constraint = flow.terms.constraint;
  return {flow.velocity.view(), flow.pressure.view(),
          constraint != nullptr ? constraint->multiplier().view() : CellView<double>{}};
}

/// Sets `force` to that of advection, which no pass changes.
template <int Dim>
void advect_momentum(Flow<Dim>& flow, const Step& step);

/// Adds the rest of the momentum balance's residual. It reads far less if the velocity
/// `is_as_guessed` by `extrapolate`.
template <int Dim>
void add_forces(Flow<Dim>& flow, const Step& step, bool is_as_guessed = false);

/// Sets `force` to what an increment changes that residual by.
template <int Dim>
void sum_resisting_forces(Flow<Dim>& flow, const Step& step, const Pass<Dim>& increment);

/// Guesses the new velocity, and finds what that leaves of the momentum balance.
template <int Dim>
void begin_momentum(Flow<Dim>& flow, const Step& step);

/// That, and the passes that solve for the new velocity and pressure.
template <int Dim>
Effort solve_momentum(Flow<Dim>& flow, const Step& step);

/// A pass that leaves viscosity out of its solves. It is exact if there is none.
template <int Dim>
void make_free_pass(Flow<Dim>& flow, const Step& step, Effort& effort);

/// One pass: the increment that `force` gives, and a projection.
template <int Dim>
void make_pass(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass, Effort& effort);

/// Adds the increment that the force gives against inertia and viscosity. Returns the cycles.
template <int Dim>
int accelerate(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass);

/// Likewise against the resistance alone.
template <int Dim>
void accelerate_freely(Flow<Dim>& flow, const Mixture& resistance);

/// Adds a side's slip, if it has any, to a viscous operator that has that factor for no slip.
template <int Dim>
void let_slip(Flow<Dim>& flow, Edge edge, double side_factor);

/// Predicts the velocity through the outlets from the faces inside them. `is_free` is for a pass
/// that leaves viscosity out.
template <int Dim>
void predict_outlets(Flow<Dim>& flow, const Step& step, const Pass<Dim>& pass, bool is_free);

/// Adds their impedance to the pressure's operator.
template <int Dim>
void impede_outlets(Flow<Dim>& flow);

/// The force that it takes to move each fluid at unit speed, as a mixture's density.
Mixture estimated_resistance(const Case& setup, const Step& step);

/// The same for each leaf cell, from a viscous solve. Returns its cycles.
template <int Dim>
int measure_resistance(Flow<Dim>& flow, const Step& step, CellView<float> resistance);

struct Projection {
  double speed;
  Mixture resistance;
  double implicitness;  ///< Of the viscosity that the prediction was made against.
};

/// Sets the solver's operator to that of a projection.
template <int Dim>
void prepare_pressure_solve(Flow<Dim>& flow, const Mixture& resistance, double implicitness);

/// Restores div u = 0 on the leaves, and corrects the pressure.
template <int Dim>
Convergence project(Flow<Dim>& flow, const Projection& projection, const Pass<Dim>& pass);

// What the walls of solids add. With none, these do nothing.

/// Sets `wall_friction`, which follows from their shapes alone.
template <int Dim>
void measure_wall_friction(Flow<Dim>& flow);

/// To `force`, from `strained`.
template <int Dim>
void add_wall_drag(Flow<Dim>& flow, bool is_increment);
template <int Dim>
void damp_at_walls(Flow<Dim>& flow);

// Each amends the operator that the solver has just been given.
template <int Dim>
void close_viscous_operator(Flow<Dim>& flow, const Step& step, int axis);
template <int Dim>
void close_pressure_operator(Flow<Dim>& flow);
template <int Dim>
void close_response_operator(Flow<Dim>& flow);

/// Amends a projection's change of the velocity.
template <int Dim>
void correct_at_walls(Flow<Dim>& flow, const Pass<Dim>& pass);

/// Into the dead cells beside live ones.
template <int Dim>
void extend_pressure(Flow<Dim>& flow, CellView<double> pressure);

/// The periodic axes along which no side resists a motion of all the fluid.
Vec<bool, 3> floating_axes(const Case& setup);

/// Notes the momentum along them at a step's start.
template <int Dim>
void keep_momentum(Flow<Dim>& flow, const Step& step);

/// To be called before and after forces from outside are added.
template <int Dim>
void count_impulse(Flow<Dim>& flow, const Step& step, bool begins);

/// Takes from `force` what would accelerate all the fluid.
template <int Dim>
void balance_force(Flow<Dim>& flow);

/// Adds the uniform velocity that gives the momentum that is due.
template <int Dim>
void restore_momentum(Flow<Dim>& flow, const Pass<Dim>& pass);

/// k^2 of the longest wave in the domain, whose friction mu k^2 no flow escapes.
double longest_wave(const Case& setup);

/// After the first pass: solves the step's coupled equations to its tolerance. Returns whether that
/// took a change, of which it makes `share`, and then leaves the halos to be filled.
template <int Dim>
bool converge(Flow<Dim>& flow, const Step& step, Effort& effort, double share = 1);

/// Leaves the velocity's variation among the scalars.
template <int Dim>
void survey_step(Flow<Dim>& flow, const Step& step);

}  // namespace velia::VELIA_BACKEND
