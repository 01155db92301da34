#include "core/physics/phase_change/phase_change.h"

#include "core/physics/module_kind.h"
#include "core/physics/phase_change/surface.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
PhaseChange<Dim>::PhaseChange(Flow<Dim>& carrier)
    : VapourAccount(carrier.setup),
      flow(carrier),
      heat(flow.template module<Heat<Dim>>()),
      air(has_air(flow.setup) ? &flow.field(kAirFraction) : nullptr),
      source(flow.tree.queue()),
      to_liquid(flow.tree.queue()),
      to_gas(flow.tree.queue()),
      squeeze(flow.tree.queue(), 1),
      totals_on_device(flow.readings.add(tried_)) {
  const PhaseChangeSettings& settings = phase_change_of(flow.setup);
  const Vapour& vapour = settings.vapour;
  flow.terms.source = &source;
  heat.process = this;
  // Antoine's law has a pole a degree below.
  heat.coldest = std::max(-vapour.saturation().c, 0.0) + 1;
  if (air == nullptr) return;
  heat.solute = {air, vapour.air_fraction,
                 vapour_density(flow.setup) * (1 - vapour.air_molar_mass / vapour.molar_mass)};
  Scalar<Dim>& law =
      carried_air_.emplace_back(flow.tree.queue(), air->parts[0], kGas, 1, vapour.diffusivity).law;
  for (int side = 0; side < 2 * Dim; ++side) {
    const Formula& given = settings.air_on_sides.at(side);
    if (!given.empty()) law.set_side(side, {flow.library.load(given, Scope::position), true, 0});
  }
}

template <int Dim>
void PhaseChange<Dim>::resize() {
  for (CellField<float>* field : {&source, &to_liquid, &to_gas}) field->resize(flow.tree.size());
  for (CarriedScalar<Dim>& scalar : carried_air_) scalar.conducted.resize(flow.tree.size());
}

template <int Dim>
void PhaseChange<Dim>::start() {
  if (air != nullptr && !set_field(flow, *air, phase_change_of(flow.setup).initial_air, 0, 1))
    throw InputError("initial.air_fraction must be from 0 to 1 everywhere in the domain");
  change_phase(*this, 0);
}

// The temperatures' balance at the interface needs the air's guess.
template <int Dim>
void PhaseChange<Dim>::before_conduction(const Step& step) {
  heat.work.compression = gas().compression;
  if (air != nullptr) guess(heat.work, carried_air_.front(), step, waiting_equations());
}

template <int Dim>
void PhaseChange<Dim>::after_conduction(const Step& step) {
  if (air != nullptr && step.interface_interval > 0) {
    const PairedField equations = heat.work.solver.field(0);
    copy_cells(flow.tree, flow.tree.leaves(), waiting_equations().matrix.mass,
               equations.matrix.mass);
    copy_cells(flow.tree, flow.tree.leaves(), waiting_equations().right, equations.right);
    add_conduction(heat.work, carried_air_.front(), equations);
    dilute_air(*this, equations);
    conduct(heat.work, {carried_air_, &totals_on_device->air, 0, 1}, step);
    to_liquid.zero();
    to_gas.zero();
  }
  change_phase(*this, step.interface_interval);
  if (air != nullptr) centre_midway(heat.work, carried_air_.front(), step);
}

template <int Dim>
void PhaseChange<Dim>::add_jump() {
  const double lacking = flow.setup.fluids.ripple_tension - flow.setup.fluids.surface_tension;
  if (lacking > 0) smooth_ripples(flow, lacking);
}

template <int Dim>
void PhaseChange<Dim>::look_ahead(const Look& look) {
  if (air == nullptr) return;
  extrapolate_for_look(heat.work, carried_air_.front(), look);
  fill_field(flow, *air, air->seen());
}

template <int Dim>
void PhaseChange<Dim>::exchange_heat() {
  add_exchange(heat, Surface<Dim>(*this));
}

template <int Dim>
void PhaseChange<Dim>::find_surface_temperature(CellView<double> temperature) {
  set_surface_temperature(heat, Surface<Dim>(*this), temperature);
}

template <int Dim>
std::vector<SurfaceSample> PhaseChange<Dim>::sample_surface() {
  return list_surface_samples(heat, Surface<Dim>(*this));
}

template class PhaseChange<2>;
template class PhaseChange<3>;

ModuleKind phase_change_module() {
  return module_kind<PhaseChange>(phase_change_physics());
}

}  // namespace velia::VELIA_BACKEND
