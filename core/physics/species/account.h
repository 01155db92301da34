// The host's account of each species: its totals, what crosses the interface, and how well the mesh
// holds its boundary layers.
#pragma once

#include <deque>

#include "core/physics/species/keys.h"
#include "core/physics/transport/ledger.h"

namespace velia {

/// A boundary layer, from sums over a surface. Its thickness is D (c_surface - c_mean) / flux.
struct Layer {
  double drop = 0;   ///< Of the area times that difference.
  double rise = 0;   ///< Of the area times what the flux would make of it over one cell.
  double place = 0;  ///< The code of a place where the layer is too thin.

  static constexpr double kFewestCells = 2;

  [[nodiscard]] bool is_too_thin() const { return place > 0 && drop < kFewestCells * rise; }
};

/// At the interface's time. Pairs are by fluid.
struct SpeciesTotals {
  /// The interface from each side, and then the walls.
  static constexpr int kLayers = 3;

  Vec<double, 2> amount{};
  Vec<double, 2> mean{};
  Vec<double, 2> largest{};  ///< In size.
  Vec<double, 2> range{};
  double transfer = 0;  ///< Into the liquid, in unit time.
  Vec<Layer, kLayers> layers{};
  Vec<Ledger, 2> ledgers{};
  Vec<Variation, 2> variations{};
  double fault = 0;  ///< The code of a place where the concentration is no number.
};

class SpeciesAccount : public Account {
 public:
  SpeciesAccount(const Case& setup, const Variables& variables);

  /// The mean flux over the difference H c_gas - c_liquid of the means, if there is one.
  [[nodiscard]] std::optional<double> coefficient(int number, double interface_area) const;

  void open(const Standing& now) override;
  void add_demands(const Standing& now, Demands& demands) const override;
  [[nodiscard]] std::string obstacle() const override;
  void record(const Standing& now, const Step& step) override;
  void set_variables(double lag, Variables& variables) const override;
  void add_results(const Standing& now, Results& results) const override;
  std::vector<Memory> memory() override;

 protected:
  struct Entry {
    const Species& species;
    SpeciesTotals tried = {};   ///< Of the step last tried.
    SpeciesTotals totals = {};  ///< Of the last that stood.
    double transfer_rate = 0;   ///< Of change.
    double returned = 0;        ///< Since the start.
    double most_amount = 0;
    double first_amount = 0;
    // What has passed each layer, and the part of that while it was too thin, in any unit.
    Vec<double, SpeciesTotals::kLayers> passed = {};
    Vec<double, SpeciesTotals::kLayers> passed_thin = {};
  };

  /// The conduction's single precision loses about 1e-9 of a total in a step. This is the share by
  /// which a total that cannot change has fallen behind, as far as that can be rounding.
  [[nodiscard]] double arrears(const Entry& entry) const;

  std::deque<Entry> entries_;

 private:
  void warn_of_layers(const Entry& entry, Results& results) const;

  const Case& setup_;
  const Variables& variables_;
};

}  // namespace velia
