#include "core/physics/species/account.h"

#include <fmt/format.h>

#include "core/case/place_code.h"

namespace velia {
namespace {

double total_of(const SpeciesTotals& totals) {
  return totals.amount[kLiquid] + totals.amount[kGas];
}

}  // namespace

SpeciesAccount::SpeciesAccount(const Case& setup, const Variables& variables)
    : setup_(setup), variables_(variables) {
  for (const Species& species : species_of(setup).all) entries_.push_back({species});
}

std::optional<double> SpeciesAccount::coefficient(int number, double interface_area) const {
  // Nearer to equilibrium than this, the solves' errors would show.
  constexpr double kLeastShare = 1e-6;
  const Entry& entry = entries_.at(number);
  const Vec<double, 2>& mean = entry.totals.mean;
  const double difference = entry.species.solubility * mean[kGas] - mean[kLiquid];
  if (!entry.species.crosses() || interface_area == 0 ||
      std::abs(difference) <= kLeastShare * std::abs(mean[kLiquid]))
    return std::nullopt;
  return entry.totals.transfer / (interface_area * difference);
}

void SpeciesAccount::open(const Standing& /*now*/) {
  for (Entry& entry : entries_) {
    entry.totals = entry.tried;
    entry.first_amount = total_of(entry.totals);
    entry.most_amount = std::abs(entry.first_amount);
  }
}

double SpeciesAccount::arrears(const Entry& entry) const {
  constexpr double kMostRounding = 1e-7;
  if (entry.most_amount == 0 || !is_enclosed(setup_, entry.species)) return 0;
  const double share = (entry.first_amount - total_of(entry.totals)) / entry.most_amount;
  return std::abs(share) < kMostRounding ? share : 0.0;
}

void SpeciesAccount::add_demands(const Standing& now, Demands& demands) const {
  // The first steps resolve diffusion over two cells, and so also a reaction given as this.
  constexpr double kFirstShare = 0.03;
  for (int number = 0; number < std::ssize(entries_); ++number) {
    const Entry& entry = entries_[number];
    const Species& species = entry.species;
    const bool has_gas = now.bulk.gas_volume > 0 && !species.has_fixed_gas;
    demands.diffusivity = std::max({demands.diffusivity, species.diffusivity[kLiquid],
                                    has_gas ? species.diffusivity[kGas] : 0.0,
                                    species.reaction_rate * square(2 * now.spacing) / kFirstShare});
    for (const Variation& variation : entry.tried.variations.items)
      demands.variations.push_back(variation);
    const bool is_steady_with_flow = species.crosses() && now.bulk.interface_area > 0;
    demands.gauges.push_back(is_steady_with_flow
                                 ? coefficient(number, now.bulk.interface_area).value_or(0)
                                 : total_of(entry.totals));
  }
}

std::string SpeciesAccount::obstacle() const {
  for (const Entry& entry : entries_) {
    if (entry.totals.fault == 0) continue;
    return fmt::format("the concentration of {} is no longer finite, as at {}", entry.species.name,
                       PlaceCode(setup_).text(entry.totals.fault, variables_));
  }
  return {};
}

void SpeciesAccount::record(const Standing& /*now*/, const Step& step) {
  for (Entry& entry : entries_) {
    entry.transfer_rate = step.inverse_interval() * (entry.tried.transfer - entry.totals.transfer);
    const SpeciesTotals& totals = entry.totals = entry.tried;
    entry.returned += totals.ledgers[kLiquid].returned + totals.ledgers[kGas].returned;
    entry.most_amount = std::max(entry.most_amount, std::abs(total_of(totals)));
    for (int n = 0; n < SpeciesTotals::kLayers; ++n) {
      entry.passed[n] += step.dt * totals.layers[n].rise;
      if (totals.layers[n].is_too_thin()) entry.passed_thin[n] += step.dt * totals.layers[n].rise;
    }
  }
}

void SpeciesAccount::set_variables(double lag, Variables& variables) const {
  for (const Entry& entry : entries_) {
    const std::string& name = entry.species.name;
    variables[variables.slots().at("total_" + name)] = total_of(entry.totals);
    if (!entry.species.crosses()) continue;
    variables[variables.slots().at("transfer_" + name)] =
        entry.totals.transfer + lag * entry.transfer_rate;
  }
}

/// Every sudden start has a layer that is too thin, through which little passes.
void SpeciesAccount::warn_of_layers(const Entry& entry, Results& results) const {
  constexpr const char* kPlaces[] = {"in the liquid at the interface",
                                     "in the gas at the interface", "at the walls"};
  for (int n = 0; n < SpeciesTotals::kLayers; ++n) {
    const Layer& layer = entry.totals.layers[n];
    const std::string subject =
        fmt::format("the boundary layer of {} {}", entry.species.name, kPlaces[n]);
    if (layer.is_too_thin()) {
      results.warnings.push_back(fmt::format(
          "{} is only {:.1f} cells thick, or less, as near {}: its flux is not resolved. Refine "
          "the "
          "mesh",
          subject, layer.drop / layer.rise, PlaceCode(setup_).text(layer.place, variables_)));
    } else if (setup_.time.steady == 0 && 2 * entry.passed_thin[n] > entry.passed[n]) {
      results.warnings.push_back(fmt::format(
          "{} was under two cells thick while {:.0f}% of its flux passed. Refine the mesh", subject,
          100 * entry.passed_thin[n] / entry.passed[n]));
    }
  }
}

void SpeciesAccount::add_results(const Standing& now, Results& results) const {
  constexpr double kWorthSaying = 0.01;
  for (int number = 0; number < std::ssize(entries_); ++number) {
    const Entry& entry = entries_[number];
    const std::string& name = entry.species.name;
    if (const std::optional<double> speed = coefficient(number, now.bulk.interface_area))
      results.values.push_back({"kl_" + name, *speed, Dimension::speed});
    const double returned = entry.most_amount > 0 ? entry.returned / entry.most_amount : 0.0;
    results.values.push_back({"returned_" + name, returned});
    if (std::abs(returned) > kWorthSaying) {
      results.warnings.push_back(fmt::format(
          "advection has misplaced {:.0f}% of the {}, which was made up all over its fluid",
          100 * std::abs(returned), name));
    }
    warn_of_layers(entry, results);
  }
}

std::vector<Memory> SpeciesAccount::memory() {
  std::vector<Memory> kept;
  for (Entry& entry : entries_) {
    const std::string path = "species/" + entry.species.name + "/";
    SpeciesTotals& totals = entry.totals;
    kept.insert(kept.end(), {{path + "amount", totals.amount.items},
                             {path + "mean", totals.mean.items},
                             {path + "largest", totals.largest.items},
                             {path + "range", totals.range.items},
                             {path + "transfer", totals.transfer},
                             {path + "transfer_rate", entry.transfer_rate},
                             {path + "returned", entry.returned},
                             {path + "most_amount", entry.most_amount},
                             {path + "first_amount", entry.first_amount},
                             {path + "passed", entry.passed.items},
                             {path + "passed_thin", entry.passed_thin.items}});
    for (int n = 0; n < SpeciesTotals::kLayers; ++n) {
      const std::string layer = fmt::format("{}layer_{}/", path, n);
      kept.insert(kept.end(), {{layer + "drop", totals.layers[n].drop},
                               {layer + "rise", totals.layers[n].rise},
                               {layer + "place", totals.layers[n].place}});
    }
  }
  return kept;
}

}  // namespace velia
