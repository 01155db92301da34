#include "core/physics/surfactant/account.h"

#include <fmt/format.h>

#include "core/case/place_code.h"

namespace velia {

SurfactantAccount::SurfactantAccount(const Case& setup, const Variables& variables)
    : setup_(setup), variables_(variables) {}

void SurfactantAccount::open(const Standing& /*now*/) {
  most_amount_ = amount_ = tried_.amount;
}

void SurfactantAccount::add_demands(const Standing& /*now*/, Demands& demands) const {
  const SurfactantSettings& own = surfactant_of(setup_);
  demands.diffusivity = std::max(demands.diffusivity, own.diffusivity);
  demands.variations.push_back(tried_.variation);
  demands.gauges.push_back(amount_);
  // While the surfactant is swept into a cap, the speed changes too slowly to show that.
  demands.gauges.push_back(root_mean_square_);
  // Adsorption has its own pace, which no short case's window knows.
  if (!own.species.empty()) demands.may_creep = true;
}

std::string SurfactantAccount::obstacle() const {
  if (tried_.fault == 0) return {};
  return "the surfactant is no longer finite, as at " +
         PlaceCode(setup_).text(tried_.fault, variables_);
}

void SurfactantAccount::record(const Standing& /*now*/, const Step& step) {
  amount_ = tried_.amount;
  root_mean_square_ = tried_.root_mean_square;
  most_amount_ = std::max(most_amount_, amount_);
  returned_ += tried_.returned;
  if (tried_.overfull_place == 0) return;
  overfull_time_ += step.dt;
  overfull_place_ = PlaceCode(setup_).place(tried_.overfull_place, variables_);
}

void SurfactantAccount::set_variables(double /*lag*/, Variables& variables) const {
  variables[variables.slots().at("total_surfactant")] = amount_;
}

void SurfactantAccount::add_results(const Standing& now, Results& results) const {
  constexpr double kWorthSaying = 0.01;
  const double returned = most_amount_ > 0 ? returned_ / most_amount_ : 0.0;
  results.values.push_back({"returned_surfactant", returned});
  if (std::abs(returned) > kWorthSaying) {
    results.warnings.push_back(fmt::format(
        "{:.0f}% of the surfactant was on sheets or specks too thin for the mesh, and has been "
        "spread over the rest of the interface",
        100 * std::abs(returned)));
  }
  if (overfull_time_ <= kWorthSaying * now.time) return;
  results.warnings.push_back(fmt::format(
      "for {:.0f}% of the time the surfactant has been packed beyond {:.4g}, last at {}. The law "
      "of the tension ends there, and a real layer would buckle or shed it",
      100 * overfull_time_ / now.time, surfactant_of(setup_).most_amount(),
      text_of_place(overfull_place_, setup_.dimensions())));
}

std::vector<Memory> SurfactantAccount::memory() {
  return {{"surfactant/amount", amount_},
          {"surfactant/most_amount", most_amount_},
          {"surfactant/root_mean_square", root_mean_square_},
          {"surfactant/returned", returned_},
          {"surfactant/overfull_time", overfull_time_},
          {"surfactant/overfull_place", overfull_place_.items}};
}

}  // namespace velia
