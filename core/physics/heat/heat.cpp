#include "core/physics/heat/heat.h"

#include "core/physics/heat/surface_kernels.h"
#include "core/physics/module_kind.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

/// An insulated one has a flux of zero.
SideCondition condition_of(const HeatSettings::Side& side, ExpressionLibrary& library) {
  if (!side.passes_heat()) return {};
  const bool gives_value = side.heat_flux.empty();
  return {library.load(gives_value ? side.temperature : side.heat_flux, Scope::position),
          gives_value,
          side.wall_thickness > 0 ? side.wall_thickness / side.wall_conductivity : 0.0};
}

template <int Dim>
CarriedScalar<Dim> temperature_of(Flow<Dim>& flow, int fluid) {
  const HeatSettings& heat = heat_of(flow.setup);
  const HeatSettings::Thermal& thermal = heat.fluids.at(fluid);
  CarriedScalar<Dim> scalar(flow.tree.queue(), flow.field(kTemperature).parts[fluid], fluid,
                            flow.setup.fluids[fluid].density * thermal.heat_capacity,
                            thermal.conductivity);
  for (int number = 0; number < 2 * Dim; ++number) {
    const HeatSettings::Side& side = heat.sides.at(number);
    if (side.passes_heat()) scalar.law.set_side(number, condition_of(side, flow.library));
  }
  return scalar;
}

template <int Dim>
void raise(const Tree<Dim>& tree, const CellView<double> values, double rise) {
  for_each_cell(tree, tree.leaves(), "warm",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) { values.at(cell) += rise; });
}

}  // namespace

template <int Dim>
Heat<Dim>::Heat(Flow<Dim>& carrier)
    : HeatAccount(carrier.setup, carrier.library.variables()),
      flow(carrier),
      settings(heat_of(flow.setup)),
      temperature(flow.field(kTemperature)),
      work(flow),
      fluids{temperature_of(flow, kLiquid), temperature_of(flow, kGas)},
      totals_on_device(flow.readings.add(tried_)),
      solids_(flow.tree.queue()) {
  const std::vector<Solid>& solids = flow.setup.solids;
  if (std::ranges::none_of(solids, [](const Solid& solid) { return heat_of(solid).passes_heat(); }))
    return;
  std::vector<SideCondition> conditions;
  conditions.reserve(solids.size());
  for (const Solid& solid : solids)
    conditions.push_back(condition_of(heat_of(solid), flow.library));
  solids_.upload(conditions);
  for (CarriedScalar<Dim>& fluid : fluids) fluid.law.solids = solids_.data();
}

template <int Dim>
void Heat<Dim>::resize() {
  work.resize();
  for (CarriedScalar<Dim>& fluid : fluids) {
    fluid.conducted.resize(flow.tree.size());
    fluid.law.walls = flow.walls.view();
  }
  surface_temperature_.reset();
}

template <int Dim>
void Heat<Dim>::start() {
  if (!set_field(flow, temperature, settings.initial_temperature, coldest, kHottest)) {
    throw InputError(
        coldest > -kHottest
            ? "initial.temperature must be in kelvin, and within the saturation law's range"
            : "initial.temperature is not finite everywhere in the domain");
  }
  survey_heat(*this);
  flow.readings.download();
  totals_ = tried_;
}

template <int Dim>
void Heat<Dim>::mark(Refinement<Dim>& refinement, double scale) {
  const double tolerance = settings.temperature_error * totals_.temperature_range;
  if (tolerance > 0)
    refinement.mark_interpolation_error(temperature.view(kLiquid), scale * tolerance);
}

template <int Dim>
void Heat<Dim>::transport(const Step& step) {
  const Phase phase(flow.tree.queue(), "heat");
  if (step.interface_interval > 0) {
    if (flow.terms.constraint != nullptr) work.leaks = flow.terms.constraint->find_leaks(step);
    process->before_conduction(step);
    const int count = step.has_gas ? 2 : 1;
    for (int n = 0; n < count; ++n) guess(work, fluids.at(n), step, work.solver.field(n));
    for (int n = 0; n < count; ++n) add_conduction(work, fluids.at(n), work.solver.field(n));
    if (step.has_gas) process->exchange_heat();
    conduct(work, {std::span(fluids).first(count), &totals_on_device->variation}, step);
  }
  process->after_conduction(step);
  survey_heat(*this);
  for (CarriedScalar<Dim>& fluid : fluids) centre_midway(work, fluid, step);
}

template <int Dim>
void Heat<Dim>::add_forces() {
  add_buoyancy(*this);
}

template <int Dim>
void Heat<Dim>::look_ahead(const Look& look) {
  for (CarriedScalar<Dim>& fluid : fluids) extrapolate_for_look(work, fluid, look);
  fill_field(flow, temperature, temperature.seen());
}

template <int Dim>
CellView<double> Heat<Dim>::show_surface(const std::string& variable) {
  if (variable != kTemperature.variable) return {};
  if (!surface_temperature_)
    surface_temperature_.emplace(flow.tree.queue()).resize(flow.tree.real().count);
  process->find_surface_temperature(surface_temperature_->view());
  return surface_temperature_->view();
}

template <int Dim>
void Heat<Dim>::warm(double rise) {
  for (Field::Part& part : temperature.parts) {
    for (const Field::Level level : temperature.levels())
      raise(flow.tree, (part.*level).view(), rise);
  }
  fill_fields(flow);
}

template <int Dim>
void Heat<Dim>::exchange_heat() {
  add_exchange(*this, HeatedCuts<Dim>(*this));
}

template <int Dim>
void Heat<Dim>::find_surface_temperature(CellView<double> values) {
  set_surface_temperature(*this, HeatedCuts<Dim>(*this), values);
}

template <int Dim>
std::vector<SurfaceSample> Heat<Dim>::sample_surface() {
  return list_surface_samples(*this, HeatedCuts<Dim>(*this));
}

template class Heat<2>;
template class Heat<3>;

ModuleKind heat_module() {
  return module_kind<Heat>(heat_physics());
}

}  // namespace velia::VELIA_BACKEND
