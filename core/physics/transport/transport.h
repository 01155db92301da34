// Carrying and diffusing scalars that each belong to one fluid. In a cut cell a scalar's value is
// that of its fluid's centroid.
//
// A step carries each scalar from the interface's old time to its new one, and then conducts it for
// the step of the velocity, in whose middle that lies. That is Strang's splitting. So a field's
// value has been conducted to the velocity's time, and is what is conserved. Conduction and forces
// go by its midway value, which has the interface's time.
#pragma once

#include "amr/paired_solver.h"
#include "core/physics/transport/ledger.h"
#include "core/physics/transport/scalar.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
struct CarriedScalar {
  CarriedScalar(Queue& queue, Field::Part& own, int fluid, double capacity, double conductivity)
      : part(own),
        law{{}, fluid, static_cast<float>(capacity), static_cast<float>(conductivity)},
        conducted(queue) {}

  /// With the values of one of its levels.
  [[nodiscard]] Scalar<Dim> view(Field::Level level) const {
    Scalar<Dim> scalar = law;
    scalar.value = (part.*level).view();
    return scalar;
  }

  Field::Part& part;
  Scalar<Dim> law;
  double arrears = 0;          ///< The share of it that a ledger returns besides what it measures.
  CellField<float> conducted;  ///< What conduction changes in the step: first a guess.
  /// On the device. With one, advection keeps the total to rounding.
  Ledger* ledger = nullptr;
};

/// The work space that all scalars share.
template <int Dim>
struct Transport {
  explicit Transport(Flow<Dim>& carrier)
      : flow(carrier),
        flux(flow.tree.queue()),
        smooth_flux(flow.tree.queue()),
        carried_change(flow.tree.queue()),
        capacity(flow.tree.queue()),
        inertia(flow.tree.queue()),
        lead(flow.tree.queue()),
        solver(flow.tree, flow.solver) {}

  void resize() {
    for (auto* field : {&flux, &smooth_flux}) field->resize(flow.tree.size());
    for (auto* field : {&carried_change, &capacity, &inertia, &lead})
      field->resize(flow.tree.size());
    solver.resize();
  }

  Flow<Dim>& flow;
  /// The gas's density, over the case's.
  double compression = 1;
  /// Of the flow's constraint. Null if there are none, or they are no matter.
  FaceView<float> leaks{};

  FaceField<float, Dim> flux;
  FaceField<float, Dim> smooth_flux;
  CellField<float> carried_change;
  CellField<float> capacity;
  CellField<float> inertia;
  CellField<float> lead;
  PairedSolver<Dim> solver;
};

/// The one or two scalars that are solved for together, in the order of the solver's fields.
template <int Dim>
struct Group {
  std::span<CarriedScalar<Dim>> scalars;
  Variation* variation;  ///< On the device.
  // The values are kept between these.
  double least = -kUnlimited;
  double most = kUnlimited;
  /// Of the first scalar to the second, where they are in equilibrium. The first is solved for in
  /// that unit, which keeps the equations symmetric.
  double ratio = 1;
};

/// Sets `carried_change`, over the interval in which the interface has just moved, and the inflow
/// of a ledger.
template <int Dim>
void find_carried_change(Transport<Dim>& work, const CarriedScalar<Dim>& scalar, double interval,
                         Ledger* ledger = nullptr);

/// Completes the scalar's ledger, and gives its values what they have lost.
template <int Dim>
void balance_ledger(Transport<Dim>& work, const CarriedScalar<Dim>& scalar, double interval);

/// Advects a scalar, extrapolates its conduction, and starts its equations with the capacity.
template <int Dim>
void guess(Transport<Dim>& work, CarriedScalar<Dim>& scalar, const Step& step,
           PairedField equations);

/// Adds conduction within the fluid and through the sides.
template <int Dim>
void add_conduction(Transport<Dim>& work, const CarriedScalar<Dim>& scalar, PairedField equations);

/// Solves the equations, and adds what the guess lacked.
template <int Dim>
void conduct(Transport<Dim>& work, const Group<Dim>& group, const Step& step);

/// At the end of a step. If that was of first order, the midway values are still those of its end.
template <int Dim>
void centre_midway(Transport<Dim>& work, CarriedScalar<Dim>& scalar, const Step& step);

/// Sets the spare on the leaves to the scalar at the velocity's time, to which the interface has
/// been moved on.
template <int Dim>
void extrapolate_for_look(Transport<Dim>& work, CarriedScalar<Dim>& scalar, const Look& look);

}  // namespace velia::VELIA_BACKEND
