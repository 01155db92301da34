#include "core/physics/species/species.h"

#include "core/physics/module_kind.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
AllSpecies<Dim>::AllSpecies(Flow<Dim>& flow)
    : SpeciesAccount(flow.setup, flow.library.variables()), work_(flow) {
  for (Entry& entry : entries_) all_.emplace_back(work_, entry.species, entry.tried);
}

template <int Dim>
Dissolved<Dim>& AllSpecies<Dim>::named(const std::string& name) {
  std::size_t number = 0;
  while (all_.at(number).species.name != name) ++number;
  return all_[number];
}

template <int Dim>
void AllSpecies<Dim>::resize() {
  work_.resize();
  for (Dissolved<Dim>& each : all_) each.resize();
}

template <int Dim>
void AllSpecies<Dim>::start() {
  for (Dissolved<Dim>& each : all_) each.start();
  work_.flow.readings.download();
  for (Entry& entry : entries_) entry.totals = entry.tried;
}

template <int Dim>
void AllSpecies<Dim>::mark(Refinement<Dim>& refinement, double scale) {
  const double error = scale * species_of(work_.flow.setup).species_error;
  for (std::size_t n = 0; n < all_.size(); ++n) all_[n].mark(refinement, error, entries_[n].totals);
}

template <int Dim>
void AllSpecies<Dim>::transport(const Step& step) {
  Flow<Dim>& flow = work_.flow;
  const Phase phase(flow.tree.queue(), "species");
  if (step.interface_interval > 0 && flow.terms.constraint != nullptr)
    work_.leaks = flow.terms.constraint->find_leaks(step);
  for (std::size_t n = 0; n < all_.size(); ++n) {
    if (all_[n].is_handed_over()) continue;
    for (CarriedScalar<Dim>& fluid : all_[n].fluids) fluid.arrears = arrears(entries_[n]);
    all_[n].transport(step);
  }
}

template <int Dim>
void AllSpecies<Dim>::look_ahead(const Look& look) {
  for (Dissolved<Dim>& each : all_) each.look_ahead(look);
}

template class AllSpecies<2>;
template class AllSpecies<3>;

ModuleKind species_module() {
  return module_kind<AllSpecies>(species_physics());
}

}  // namespace velia::VELIA_BACKEND
