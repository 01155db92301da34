// The flux from the liquid to the interface,
//   j = k_a c_s (G_max - G) - k_d G = D (c - c_s) / delta,
// with c at the liquid's centroid, a distance delta away. It is implicit in G and c, and the liquid
// loses exactly what the facet gains.
#include "core/physics/surfactant/surfactant.h"

namespace velia::VELIA_BACKEND {
namespace {

struct Kinetics {
  double adsorption;
  double desorption;
  double saturation;

  struct Flux {
    double value;
    double by_concentration;
  };

  /// With c_s = c - `resistance` j and G = `cover` + `time` j, that is a quadratic in j.
  [[nodiscard]] VELIA_DEVICE Flux solve(double concentration, double resistance, double cover,
                                        double time) const {
    const double held = greater(concentration, 0.0);
    const double room = saturation - cover;
    const double a = adsorption * resistance * time;
    const double b = 1 + adsorption * (held * time + resistance * room) + desorption * time;
    const double c = adsorption * held * room - desorption * cover;
    const double root = std::sqrt(greater(square(b) - 4 * a * c, 1e-300));
    const double flux = b > 0 ? 2 * c / (b + root) : (b - root) / (2 * a);
    const double slope = adsorption * greater(room - time * flux, 0.0) / root;
    return {flux + slope * (concentration - held), slope};
  }
};

}  // namespace

template <int Dim>
void adsorb(Surfactant<Dim>& surfactant, const Step& step) {
  using Sum = Tally<1, 0>;
  const Tree<Dim>& tree = surfactant.flow.tree;
  Dissolved<Dim>& bulk = *surfactant.bulk;
  const SurfactantSettings& settings = surfactant.settings;
  const Kinetics kinetics{settings.adsorption, settings.desorption, settings.saturation};
  const Weights weights(step);
  const Carriers<Dim> facets = surfactant.carriers();
  const CellView<double> concentration = bulk.field.midway(kLiquid);
  const double diffusivity = bulk.species.diffusivity[kLiquid];
  // Until the liquid's equations are solved, these hold the rate of the amount and its derivative.
  const CellView<float> rate = surfactant.flux.view();
  const CellView<float> conductance = surfactant.mean_rise.view();
  const PairedField liquid = bulk.begin_transport(step);
  for_each_tile(tree, tree.finest(), "adsorption", [=] VELIA_KERNEL(const Site<Dim>& site) {
    facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
      const int own = cell.address();
      const double area = facets.stocks.area(own);
      const double guessed = weights.guessed(facets.stocks.fields[kAdsorbed][own]) / area;
      const Kinetics::Flux flux = kinetics.solve(
          concentration[own], facets.cuts.depth(kLiquid, cell) / diffusivity,
          facets.stocks.cover(own, true) - weights.share * guessed, weights.share * weights.dt);
      rate[own] = static_cast<float>(area * flux.value);
      conductance[own] = static_cast<float>(area * flux.by_concentration);
      liquid.right[own] -= rate[own];
      liquid.matrix.mass[own] += conductance[own];
    });
  });
  bulk.end_transport(step);
  const CellView<float> surprise = surfactant.surprise.view();
  SurfactantTotals* result = surfactant.totals_on_device;
  reduce_tiles<Sum>(
      tree, tree.finest(), "add adsorbed",
      [=] VELIA_KERNEL(const Site<Dim>& site, Sum& tally) {
        facets.cuts.spread(site, [&](const Cell<Dim>& cell) {
          const int own = cell.address();
          Stocks stocks = facets.stocks.at(own);
          const double gain = rate[own] + double{conductance[own]} * liquid.solution[own];
          const double lacking = weights.dt * gain - weights.guessed(stocks[kAdsorbed]);
          weights.add(stocks, kAdsorbed, lacking);
          facets.stocks.set(own, stocks);
          surprise[own] += static_cast<float>(lacking / stocks[kCarriedArea]);
          rate[own] = static_cast<float>(-gain / facets.cuts.area[own]);
          tally.add(0, cell.n, weights.dt * gain);
        });
      },
      [=] VELIA_KERNEL(const Sum::Result& totals) { result->adsorbed = totals.sum(0); });
  bulk.conclude(step);
  refresh(tree, kTouching.in_band(), facets.stocks);
}

template void adsorb(Surfactant<2>&, const Step&);
template void adsorb(Surfactant<3>&, const Step&);

}  // namespace velia::VELIA_BACKEND
