// A surfactant on the facets. A step carries it with them, and then lets it diffuse and adsorb, by
// the scheme that core/physics/transport has for the fluids.
#pragma once

#include "core/physics/species/dissolved.h"
#include "core/physics/surfactant/account.h"
#include "core/physics/surfactant/facets.h"

namespace velia::VELIA_BACKEND {

template <int Dim>
class Surfactant final : public Module<Dim>, public SurfactantAccount {
 public:
  explicit Surfactant(Flow<Dim>& carrier);

  void resize() override;
  void start() override;
  void follow_split() override;
  void before_move(const Step& step) override;
  void transport(const Step& step) override;
  void look_ahead(const Look& look) override;
  CellView<double> show_surface(const std::string& variable) override;

  [[nodiscard]] StockView stocks() const;
  /// Work space for a kernel that reads the stocks around it.
  [[nodiscard]] StockView next_stocks() const;
  /// Makes those the stocks.
  void take_next_stocks();
  [[nodiscard]] Carriers<Dim> carriers() const {
    return {flow.tree.view(), flow.cuts.view(), stocks()};
  }

  Flow<Dim>& flow;
  const SurfactantSettings& settings;
  Dissolved<Dim>* bulk = nullptr;  ///< Null if it is insoluble.
  SurfactantTotals* totals_on_device;

  // Work space, in the cut cells.
  FaceField<float, Dim> shift;  ///< Of the facet in the interval, in cells.
  /// The depth of the slab that leaves by each low face, and by each high one.
  std::array<FaceField<float, Dim>, 2> outflows;
  FaceField<float, Dim> slope;  ///< Of G.
  CellField<float> stretch;     ///< The factor of its area.
  CellField<float> strain;      ///< Across it, in the interval.
  CellField<float> mean_rise;   ///< Of G over the facet, above that at its middle.
  CellField<float> change;      ///< Of G by diffusion and adsorption: first a guess.
  CellField<float> surprise;    ///< What that has gained on the guess.
  CellField<float> flux;        ///< Into the liquid.
  CellField<double> spread;     ///< G, there and in the cells around.

 private:
  Field& seen_;
  std::array<Field*, kStocks> fields_{};
  std::vector<CellField<double>> next_;
};

extern template class Surfactant<2>;
extern template class Surfactant<3>;

/// Sets `shift`, `outflows`, `slope`, `stretch` and `mean_rise`, for the facets before they move.
template <int Dim>
void find_motion(Surfactant<Dim>& surfactant, double interval);

/// Hands the pieces of each facet to the cells in which they land.
template <int Dim>
void move_stocks(Surfactant<Dim>& surfactant, double interval);

/// Once the interface has moved too: hands all to its facets, in proportion to their areas.
template <int Dim>
void settle_stocks(Surfactant<Dim>& surfactant, double interval);

/// Sets `slope` to that of the midway G, and `values` to that G in and around the cut cells: at the
/// facet's middle, or else at the cell's centre.
template <int Dim>
void spread_cover(Surfactant<Dim>& surfactant, CellView<double> values, bool is_at_centre);

/// After `find_motion`: likewise for the facets that the interface now has.
template <int Dim>
void spread_moved_cover(Surfactant<Dim>& surfactant, CellView<double> values);

/// How a step weighs its levels in time. Both processes first take the change that the last step
/// suggests, and then solve for what that lacks.
struct Weights {
  explicit Weights(const Step& step)
      : dt(step.dt + step.coasted),
        reach(step.previous_age > 0 ? dt / (step.lag - step.coasted) : 0.0),
        share(step.second_order_implicitness()) {}

  /// That change of one process, from what it has left since the interface's time.
  [[nodiscard]] VELIA_DEVICE double guessed(double since) const {
    return reach > 0 ? since / (1 - share) * reach / (1 + reach) : 0.0;
  }

  /// Adds to the amount that a process has given.
  VELIA_DEVICE void add(Stocks& stocks, Stock process, double amount) const {
    stocks[kCarriedAmount] += amount;
    stocks[process] += (1 - share) * amount;
  }

  double dt;
  double reach;
  double share;  ///< Of the step's end in the midway value.
};

template <int Dim>
void diffuse(Surfactant<Dim>& surfactant, Weights weights);

/// Takes the step of the species too.
template <int Dim>
void adsorb(Surfactant<Dim>& surfactant, const Step& step);

}  // namespace velia::VELIA_BACKEND
