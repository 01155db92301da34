#include "core/physics/heat/account.h"

#include <fmt/format.h>

#include <numeric>

#include "amr/layout.h"

namespace velia {
namespace {

double side_area(const Case& setup, int side) {
  const Case::Domain& domain = setup.domain;
  if (setup.geometry != Geometry::axisymmetric || side < 2)
    return setup.volume() / domain.size[side / 2];
  return 2 * std::numbers::pi * (domain.origin[1] + side % 2 * domain.size[1]) * domain.size[0];
}

}  // namespace

double HeatTotals::net_flow() const {
  return std::accumulate(std::begin(heat_flow.items), std::end(heat_flow.items), 0.0);
}

HeatAccount::HeatAccount(const Case& setup, const Variables& variables)
    : setup_(setup),
      heat_(heat_of(setup)),
      nusselt_temperature_(compile(heat_.nusselt_temperature, variables, Scope::global)) {
  const auto add = [&](int surface, const HeatSettings::Side& side, const std::string& name) {
    if (side.passes_heat()) slots_[surface] = variables.slots().at(kSideVariables.front() + name);
  };
  for (int side = 0; side < 2 * setup.dimensions(); ++side)
    add(side, heat_.sides.at(side), kSideNames[side]);
  for (int solid = 0; solid < std::ssize(setup.solids); ++solid)
    add(kFirstSolidSurface + solid, heat_of(setup.solids[solid]), setup.solids[solid].name);
}

void HeatAccount::open(const Standing& /*now*/) {
  totals_ = tried_;
}

void HeatAccount::add_demands(const Standing& now, Demands& demands) const {
  for (const int fluid : {kLiquid, kGas}) {
    const HeatSettings::Thermal& thermal = heat_.fluids.at(fluid);
    const double buoyancy =
        norm(setup_.fluids.gravity) * totals_.temperature_range * std::abs(thermal.expansion);
    demands.acceleration = std::max(demands.acceleration, buoyancy);
    if (fluid == kGas && now.bulk.gas_volume == 0) continue;
    const double diffusivity =
        thermal.conductivity / thermal.heat_capacity / setup_.fluids[fluid].density;
    demands.diffusivity = std::max(demands.diffusivity, diffusivity);
  }
  demands.variations.push_back(tried_.variation);
  double passing = 0;
  for (const double flow : totals_.heat_flow.items) {
    demands.inflow += std::max(flow, 0.0);
    passing += std::abs(flow) / 2;
  }
  if (passing > 0)
    demands.imbalance = std::max(demands.imbalance, std::abs(totals_.net_flow()) / passing);
}

void HeatAccount::record(const Standing& now, const Step& step) {
  const double inverse = step.inverse_interval();
  rates_.heat_flow = inverse * (tried_.heat_flow - totals_.heat_flow);
  rates_.wall_temperature = inverse * (tried_.wall_temperature - totals_.wall_temperature);
  totals_ = tried_;
  // A uniform temperature has a range of rounding alone.
  if (now.bulk.gas_volume > 0 && totals_.temperature_range > totals_.variation.rounding)
    drop_time_ += step.interface_interval * totals_.interface_drop / totals_.temperature_range;
}

void HeatAccount::set_variables(double lag, Variables& variables) const {
  const double reference = nusselt_temperature_.evaluate(variables.globals());
  const HeatTotals::BySurface flows = totals_.heat_flow + lag * rates_.heat_flow;
  const HeatTotals::BySurface walls = totals_.wall_temperature + lag * rates_.wall_temperature;
  for (const auto& [side, slot] : slots_) {
    const double difference = walls[side] - reference;
    const double flux =
        flows[side] / (setup_.solids.empty() ? side_area(setup_, side) : totals_.area[side]);
    const double nusselt =
        std::abs(difference) > kSizeRounding * totals_.temperature_range
            ? flux * heat_.nusselt_length / (heat_.fluids[kLiquid].conductivity * difference)
            : std::nan("");
    variables.set_vector(slot, {flows[side], walls[side], nusselt});
  }
}

void HeatAccount::add_results(const Standing& now, Results& results) const {
  // Such a layer is about two cells thick.
  constexpr double kMostDrop = 0.15;
  if (drop_time_ <= kMostDrop * now.time) return;
  results.warnings.push_back(fmt::format(
      "the thermal layer at the interface is too thin for this mesh: on average {:.0f}% of the "
      "temperature's range lies within the cut cells. Lower mesh.finest",
      100 * drop_time_ / now.time));
}

std::vector<Memory> HeatAccount::memory() {
  const auto sides = [](HeatTotals::BySurface& all) {
    return std::span<double>(all.items).first(kFirstSolidSurface);
  };
  const auto solids = [](HeatTotals::BySurface& all) {
    return std::span<double>(all.items).subspan(kFirstSolidSurface);
  };
  std::vector<Memory> kept{
      {"heat/heat_flow", sides(totals_.heat_flow)},
      {"heat/wall_temperature", sides(totals_.wall_temperature)},
      {"heat/temperature_range", totals_.temperature_range},
      Memory("heat/drop_time", drop_time_).if_there(),
      Memory("heat/rates/heat_flow", sides(rates_.heat_flow)).if_there(),
      Memory("heat/rates/wall_temperature", sides(rates_.wall_temperature)).if_there()};
  if (setup_.solids.empty()) return kept;
  kept.insert(kept.end(),
              {{"heat/area", totals_.area.items},
               {"heat/solids/heat_flow", solids(totals_.heat_flow)},
               {"heat/solids/wall_temperature", solids(totals_.wall_temperature)},
               {"heat/solids/rates/heat_flow", solids(rates_.heat_flow)},
               {"heat/solids/rates/wall_temperature", solids(rates_.wall_temperature)}});
  return kept;
}

}  // namespace velia
