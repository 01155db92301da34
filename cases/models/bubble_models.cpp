// The models of bubbles at one temperature.
#include <cmath>

#include "cases/models/model.h"
#include "core/case/key.h"
#include "models/bretherton.h"
#include "models/correlations.h"

namespace velia {
namespace {

constexpr double kLastBretherton = 0.005;

/// A result with a narrower range than its model.
void add_within(bool is_valid, const std::string& name, double value, Results& results) {
  results.values.push_back({name, value});
  if (!is_valid) results.warnings.push_back(name + " is outside its range of validity");
}

Results slug_correlation(const Node& inputs) {
  const double capillary = inputs.require("Ca").positive();
  const double reynolds = inputs.require("Re").non_negative();
  const double speed = langewisch_speed(capillary, reynolds);
  const bool is_fitted = capillary >= 0.005 && capillary <= 2 && reynolds <= 900;
  const double bubble_capillary = speed * capillary;
  const double bubble_reynolds = speed * reynolds;
  const bool is_creeping = bubble_capillary * bubble_reynolds < 1;
  Results results;
  add_within(is_fitted, "bubble_velocity", speed, results);
  add_within(is_fitted, "film_thickness", film_for_speed(speed), results);
  add_within(is_creeping && bubble_capillary < kLastBretherton, "bretherton_film",
             bretherton_film(bubble_capillary), results);
  add_within(is_creeping, "aussillous_quere_film", aussillous_quere_film(bubble_capillary),
             results);
  add_within(bubble_capillary < 0.3 && bubble_reynolds < 2000, "han_shikazono_film",
             han_shikazono_film(bubble_capillary, bubble_reynolds), results);
  add_within(is_creeping && bubble_capillary < kLastRatulowskiChang,
             "ratulowski_chang_pressure_drop",
             2 / capillary * ratulowski_chang_drop(bubble_capillary), results);
  return results;
}

Results rise_correlation(const Node& inputs) {
  or_infinity(kPositive).check(inputs.require("Bo"));
  const double bond = inputs.require("Bo").value;
  const double galilei = inputs.require("Ga").positive();
  const FluidRatios ratios{inputs.require("density_ratio").between(1, 1e6),
                           inputs.require("viscosity_ratio").positive()};
  const double estimate = estimated_rise_speed(bond, galilei, ratios);
  const double reynolds = galilei * estimate;
  Results results;
  results.values.push_back({"bubble_velocity", estimate});
  add_within(reynolds < 0.1, "hadamard_rybczynski", hadamard_rybczynski_speed(galilei, ratios),
             results);
  add_within(reynolds < 1, "oseen", oseen_speed(galilei, ratios), results);
  add_within(reynolds > 150 && bond > 40, "spherical_cap", spherical_cap_speed(ratios), results);
  add_within(bond > 6, "viana", bond > kLeastRisingEotvos ? viana_speed(bond, galilei) : 0.0,
             results);
  return results;
}

Results bretherton(const Node& inputs) {
  const Menisci menisci = solve_menisci();
  const double pressure_drop = 2 * menisci.curvature * (menisci.front_vertex - menisci.rear_vertex);
  Results results;
  results.values = {{"film_coefficient", menisci.curvature},
                    {"min_film_ratio", menisci.thinnest},
                    {"front_vertex", menisci.front_vertex},
                    {"rear_vertex", menisci.rear_vertex},
                    {"pressure_drop_coefficient", pressure_drop}};
  results.wall = menisci.profile;
  const Node* given = inputs.find("Ca");
  if (given == nullptr) return results;
  const double capillary = given->positive();
  const double scale = std::pow(3 * capillary, 2.0 / 3);
  const double film = menisci.curvature * scale / 2;
  add_within(capillary < kLastBretherton, "film_thickness", film, results);
  results.values.push_back({"min_film_thickness", menisci.thinnest * film});
  results.values.push_back({"bubble_pressure_drop", 2 / capillary * pressure_drop * scale});
  return results;
}

}  // namespace

std::vector<Model> bubble_models() {
  return {
      {"slug-correlation",
       "A long bubble driven through a tube: Langewisch's speed by U and film by D, with other "
       "authors' films and "
       "pressure drop (by mu U / D) at that speed",
       "Ca from 0.005 to 2, Re up to 900. A warning names each result that is outside its own "
       "range",
       {{"Ca", "mu U / sigma, on the mean speed"}, {"Re", "rho U D / mu", "0"}},
       slug_correlation},
      {"rise-correlation",
       "Rise speeds by sqrt(g D): a rough one for any regime, a creeping sphere's, a spherical "
       "cap's, and Viana's for a "
       "long bubble in a tube of diameter D",
       "Hadamard-Rybczynski Re < 0.1; Oseen Re < 1; cap Re > 150 and Bo > 40; Viana Bo > 6",
       {{"Bo", "rho g D^2 / sigma"},
        {"Ga", "rho sqrt(g D^3) / mu"},
        {"density_ratio", "liquid over gas", "1000"},
        {"viscosity_ratio", "liquid over gas", "100"}},
       rise_correlation},
      {"bretherton",
       "The front and rear menisci of a slow bubble in a tube, integrated. The film by the radius "
       "and the pressure drop by "
       "sigma / R are their coefficients times (3 Ca)^(2/3)",
       "Ca under 0.005, without inertia",
       {{"Ca",
         "on the bubble's speed; if given, adds the film by D and the pressure drop by mu U / D"}},
       bretherton}};
}

}  // namespace velia
