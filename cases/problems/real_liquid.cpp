#include "cases/problems/real_liquid.h"

#include "core/physics/rheology/keys.h"
#include "core/physics/species/keys.h"
#include "core/physics/surfactant/keys.h"
#include "core/run/declarations.h"

namespace velia {
namespace {

/// The first species that crosses has the plain names, and each of several has its own too.
Words suffixes_of(const Case& setup, const Species& species) {
  const std::vector<Species>& all = species_of(setup).all;
  Words suffixes;
  if (!species.crosses()) return suffixes;
  if (std::ranges::find_if(all, &Species::crosses)->name == species.name) suffixes.emplace_back();
  if (std::ranges::count_if(all, &Species::crosses) > 1) suffixes.push_back("_" + species.name);
  return suffixes;
}

void measure_transfer(Simulation& simulation, bool is_in_tube, Results& results) {
  const Case& setup = simulation.setup();
  const Bulk& bulk = simulation.progress().bulk;
  const double area_density = bulk.interface_area / (setup.volume() - bulk.solid_volume);
  for (const Species& species : species_of(setup).all) {
    const std::optional<double> coefficient = results.find("kl_" + species.name);
    if (!coefficient) continue;
    for (const std::string& suffix : suffixes_of(setup, species)) {
      results.values.push_back({"sherwood" + suffix, *coefficient / species.diffusivity[kLiquid]});
      if (is_in_tube)
        results.values.push_back({"kla" + suffix, *coefficient * area_density, Dimension::rate});
    }
  }
}

}  // namespace

RealLiquid::RealLiquid(const Problem& plain) {
  const Case& setup = plain.setup;
  is_clean = !has_rheology(setup) && surfactant_of(setup).elasticity == 0;
  has_species = !species_of(setup).all.empty();
  for (const int fluid : {kLiquid, kGas}) {
    if (!plain.units || !law_of(setup, fluid).varies()) continue;
    si_viscosity.at(fluid) =
        law_of(setup, fluid).nominal * plain.units->pressure * plain.units->of(Dimension::time);
  }
  if (const RheologySettings::Law& law = law_of(setup, kLiquid); law.varies())
    curve = {starting_viscosity(setup, variables_of(setup), kLiquid), law.yield_stress};
  for (const Species& species : species_of(setup).all) {
    if (species.crosses() || species.name == surfactant_of(setup).species)
      diffusivity = std::min(diffusivity, species.diffusivity[kLiquid]);
  }
}

double RealLiquid::thickening(double viscosity,
                              const std::function<double(double)>& rate_of) const {
  // A yield stress that all but stops the flow counts as this many times the viscous stress.
  constexpr double kMostBingham = 30;
  constexpr int kRounds = 100;
  double factor = 1;
  for (int round = 0; curve && round < kRounds; ++round) {
    const double rate = rate_of(factor);
    const double found =
        std::min(curve->apparent_viscosity(rate), kMostBingham * curve->viscosity(rate)) /
        viscosity;
    // The run names a law that has no value.
    if (!(found > 0) || !std::isfinite(found)) break;
    factor = std::sqrt(factor * found);
  }
  return factor;
}

/// The stress around a bubble falls as the square of the distance.
double RealLiquid::reach_of_flow(double speed) const {
  constexpr double kMargin = 4;
  if (!curve || curve->yield_stress == 0) return kUnlimited;
  return kMargin * std::sqrt(curve->apparent_viscosity(speed) * speed / curve->yield_stress);
}

double RealLiquid::cells_for_transfer(double speed, Geometry geometry) const {
  constexpr double kCellsInLayer = 5;
  // Beyond these a run would take hours, and warns instead.
  const double most = geometry == Geometry::three_d ? 192 : 512;
  // The penetration theory's, for a sphere.
  const double sherwood = std::sqrt(4 * std::abs(speed) / (std::numbers::pi * diffusivity));
  return std::min(kCellsInLayer * sherwood, most);
}

void add_real_results(Problem& problem, const RealLiquid& liquid, bool is_in_tube) {
  for (const Species& species : species_of(problem.setup).all) {
    for (const std::string& suffix : suffixes_of(problem.setup, species)) {
      problem.own_results.push_back("sherwood" + suffix);
      if (is_in_tube) problem.own_results.push_back("kla" + suffix);
    }
  }
  problem.measure = [own = problem.measure, is_in_tube, is_clean = liquid.is_clean](
                        Simulation& simulation, Results& results) {
    own(simulation, results);
    measure_transfer(simulation, is_in_tube, results);
    if (!is_clean) results.comparisons.clear();
  };
  problem.diagnose = [own = problem.diagnose](Simulation& simulation) {
    const std::string cause = simulation.diagnosis();
    return cause.empty() ? own(simulation) : cause;
  };
}

}  // namespace velia
