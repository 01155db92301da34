// With T = c in the gas and c / H in the liquid, a species obeys the equations of heat: T is
// continuous, and the liquid has H times the capacity and the conductivity.
#include "core/physics/species/dissolved.h"

#include "amr/loops.h"
#include "core/case/place_code.h"
#include "gpu/errors.h"

namespace velia::VELIA_BACKEND {
namespace {

constexpr double kLargestConcentration = 1e30;

template <int Dim>
void add_reaction(const Transport<Dim>& work, const CellView<double> concentration,
                  const PairedField equations, double rate_times_interval) {
  const CellView<float> capacity = work.capacity.view();
  const auto factor = static_cast<float>(rate_times_interval);
  for_each_cell(work.flow.tree, work.flow.tree.leaves(), "reaction",
                [=] VELIA_KERNEL(const Cell<Dim>& cell) {
                  const float loss = factor * capacity.at(cell);
                  equations.matrix.mass.at(cell) += loss;
                  equations.right.at(cell) -= static_cast<float>(loss * concentration.at(cell));
                });
}

/// The liquid's unknown is in the gas's unit, so the link between them has the solubility in it.
template <int Dim>
void add_transfer(const Transport<Dim>& work, const HenrysLaw law, bool is_paired) {
  const PairedField liquid = work.solver.field(kLiquid);
  const PairedField gas = work.solver.field(kGas);
  const CellView<float> link = work.solver.link();
  for_each_tile(work.flow.tree, work.flow.tree.finest(), "species on interface",
                [=] VELIA_KERNEL(const Site<Dim>& site) {
                  spread_cells(site, [&](const Cell<Dim>& cell) { link.at(cell) = 0; });
                  law.cuts.spread(site, [&](const Cell<Dim>& cell) {
                    const double conductance = law.cuts.area.at(cell) * law.conductance(cell);
                    const auto passing = static_cast<float>(conductance * law.excess(cell));
                    liquid.right.at(cell) += passing;
                    if (is_paired) {
                      gas.right.at(cell) -= passing;
                      link.at(cell) = static_cast<float>(law.solubility * conductance);
                    } else {
                      liquid.matrix.mass.at(cell) += static_cast<float>(conductance);
                    }
                  });
                });
}

template <int Dim>
void fix_gas(const Tree<Dim>& tree, const CellView<double> value, const CellView<double> midway,
             const Expression given) {
  for_each_cell(tree, tree.leaves(), "fix gas", [=] VELIA_KERNEL(const Cell<Dim>& cell) {
    value.at(cell) = midway.at(cell) = given.at(cell.centre());
  });
}

}  // namespace

template <int Dim>
Dissolved<Dim>::Dissolved(Transport<Dim>& transport, const Species& keys, SpeciesTotals& readings)
    : flow(transport.flow),
      species(keys),
      field(flow.field(keys.field())),
      fluids{{{flow.tree.queue(), field.parts[kLiquid], kLiquid, 1, keys.diffusivity[kLiquid]},
              {flow.tree.queue(), field.parts[kGas], kGas, 1, keys.diffusivity[kGas]}}},
      totals_on_device(flow.readings.add(readings)),
      work_(transport),
      is_given_{is_given(flow.setup, keys, kLiquid), is_given(flow.setup, keys, kGas)},
      solids_{Buffer<SideCondition>(flow.tree.queue()), Buffer<SideCondition>(flow.tree.queue())} {
  for (const int fluid : {kLiquid, kGas}) {
    fluids.at(fluid).ledger = &totals_on_device->ledgers.items[fluid];
    set_conditions(fluid);
  }
}

/// Nothing diffuses through an outlet, nor through an inlet that gives no concentration.
template <int Dim>
void Dissolved<Dim>::set_conditions(int fluid) {
  const auto load = [&](const Formula& formula) {
    return flow.library.load(formula, Scope::position);
  };
  Scalar<Dim>& own = fluids.at(fluid).law;
  for (int side = 0; side < 2 * Dim; ++side) {
    const BoundaryType type = flow.setup.boundary.at(side).type;
    const Formula given = species_of(flow.setup).sides.at(side).of(species, fluid);
    if (!given.empty() && !is_outlet(type)) {
      own.set_side(side, {load(given), true, 0});
    } else if (is_open(type) && type != BoundaryType::periodic) {
      own.set_side(side,
                   SideCondition::of_inflow(load(given.empty() ? species.initial[fluid] : given)));
    }
  }
  std::vector<SideCondition> conditions;
  bool is_any_given = false;
  for (const Solid& solid : flow.setup.solids) {
    const Formula given = species_of(solid).of(species, fluid);
    conditions.push_back(given.empty() ? SideCondition{} : SideCondition{load(given), true, 0});
    is_any_given = is_any_given || !given.empty();
  }
  if (!is_any_given) return;
  solids_.at(fluid).upload({conditions.data(), conditions.size()});
  own.solids = solids_.at(fluid).data();
}

template <int Dim>
bool Dissolved<Dim>::moves_in(int fluid) const {
  if (fluid == kGas && (species.has_fixed_gas || !flow.setup.has_gas())) return false;
  return is_given_.at(fluid) || species.crosses() || (fluid == kLiquid && is_handed_over());
}

template <int Dim>
HenrysLaw Dissolved<Dim>::law() const {
  return {flow.cuts.view(),
          {field.midway(kLiquid), field.midway(kGas)},
          {species.diffusivity[kLiquid],
           species.has_fixed_gas ? kUnlimited : species.diffusivity[kGas]},
          species.solubility};
}

template <int Dim>
void Dissolved<Dim>::resize() {
  for (CarriedScalar<Dim>& fluid : fluids) {
    fluid.conducted.resize(flow.tree.size());
    fluid.law.walls = flow.walls.view();
  }
}

template <int Dim>
void Dissolved<Dim>::start() {
  // A tracer may mark the fluid with any number.
  const bool is_matter = species.crosses() || is_handed_over();
  for (const int fluid : {kLiquid, kGas}) {
    const double fault = set_part(flow, field, fluid, species.initial.at(fluid),
                                  is_matter ? 0 : -kLargestConcentration, kLargestConcentration);
    if (fault == 0) continue;
    throw InputError(std::string(fluid == kGas ? "initial_gas" : "initial_liquid") +
                     " of the species " + species.name +
                     (is_matter ? " is negative or not finite at " : " is not finite at ") +
                     PlaceCode(flow.setup).text(fault, flow.library.variables()));
  }
  start_field(flow, field);
  survey_species(*this);
}

template <int Dim>
void Dissolved<Dim>::mark(Refinement<Dim>& refinement, double error,
                          const SpeciesTotals& totals) const {
  // A range of less than this share of the values is not worth a cell.
  constexpr double kLeastRange = 1e-3;
  // Where the species crosses, the liquid's part goes on through the gas.
  for (int fluid = 0; fluid < (species.crosses() ? 1 : 2); ++fluid) {
    const double range = std::max(totals.range[fluid], kLeastRange * totals.largest[fluid]);
    if (range > 0) refinement.mark_interpolation_error(field.view(fluid), error * range);
  }
}

template <int Dim>
PairedField Dissolved<Dim>::set_equations(int fluid, const Step& step, int number) {
  const PairedField equations = work_.solver.field(number);
  guess(work_, fluids.at(fluid), step, equations);
  if (fluid == kLiquid && species.reaction_rate > 0) {
    add_reaction(work_, field.midway(kLiquid), equations,
                 species.reaction_rate * step.interface_interval);
  }
  add_conduction(work_, fluids.at(fluid), equations);
  return equations;
}

template <int Dim>
PairedField Dissolved<Dim>::begin_transport(const Step& step) {
  if (species.has_fixed_gas)
    fix_gas(flow.tree, field.view(kGas), field.midway(kGas),
            flow.library.load(species.initial[kGas], Scope::position));
  return moves_in(kLiquid) ? set_equations(kLiquid, step, 0) : PairedField{};
}

template <int Dim>
void Dissolved<Dim>::end_transport(const Step& step) {
  const bool moves_in_gas = step.has_gas && moves_in(kGas);
  const bool is_paired = species.crosses() && moves_in_gas;
  Variation* variations = totals_on_device->variations.items;
  const std::span<CarriedScalar<Dim>> both(fluids);
  if (is_paired) set_equations(kGas, step, 1);
  if (species.crosses() && step.has_gas) add_transfer(work_, law(), is_paired);
  if (is_paired) {
    conduct(work_, {.scalars = both, .variation = variations, .ratio = species.solubility}, step);
    return;
  }
  if (moves_in(kLiquid)) conduct(work_, {both.first(1), variations}, step);
  if (!moves_in_gas) return;
  set_equations(kGas, step, 0);
  conduct(work_, {both.last(1), variations + 1}, step);
}

template <int Dim>
void Dissolved<Dim>::transport(const Step& step) {
  if (step.interface_interval == 0) return;
  begin_transport(step);
  end_transport(step);
  conclude(step);
}

template <int Dim>
void Dissolved<Dim>::conclude(const Step& step) {
  survey_species(*this);
  for (const int fluid : {kLiquid, kGas}) {
    if (moves_in(fluid)) centre_midway(work_, fluids.at(fluid), step);
  }
}

template <int Dim>
void Dissolved<Dim>::look_ahead(const Look& look) {
  for (const int fluid : {kLiquid, kGas}) {
    if (moves_in(fluid)) {
      extrapolate_for_look(work_, fluids.at(fluid), look);
    } else {
      field.parts[fluid].spare.copy_from(field.parts[fluid].value);
    }
  }
  if (species.has_fixed_gas) {
    const CellView<double> seen = field.parts[kGas].spare.view();
    fix_gas(flow.tree, seen, seen, flow.library.load(species.initial[kGas], Scope::position));
  }
  fill_field(flow, field, field.seen());
}

template class Dissolved<2>;
template class Dissolved<3>;

}  // namespace velia::VELIA_BACKEND
