#include <algorithm>

#include "cases/models/model.h"
#include "tests/support/cases.h"

namespace velia {
namespace {

Results solved(const std::string& name, const Overrides& assignments = {}) {
  const Model& model = *std::ranges::find(models(), name, &Model::name);
  Node given;
  for (const std::string& assignment : assignments) override_key(given, assignment);
  return model.solve(model.with_defaults(given));
}

TEST(Models, BrethertonsMenisciHaveThePublishedConstants) {
  const Results results = solved("bretherton");
  EXPECT_NEAR(result(results, "film_coefficient"), 0.643, 2e-4);
  EXPECT_NEAR(result(results, "min_film_ratio") / 0.716, 1, 0.005);
  // Chang and Demekhin, as quoted by Langewisch (2014), section C.3.
  EXPECT_NEAR(result(results, "front_vertex"), 2.898, 0.005);
  EXPECT_NEAR(result(results, "rear_vertex"), -0.8415, 0.01);
}

TEST(Models, TheFilmCorrelationsMeetAtASmallCapillaryNumber) {
  const Results results = solved("slug-correlation", {"Ca=1e-5", "Re=0.1"});
  const double integrated = result(solved("bretherton", {"Ca=1e-5"}), "film_thickness");
  for (const char* name :
       {"film_thickness", "bretherton_film", "aussillous_quere_film", "han_shikazono_film"})
    EXPECT_NEAR(result(results, name) / integrated, 1, 0.005) << name;
  EXPECT_TRUE(mentions(results.warnings.at(0), {"outside its range"}));
  // Langewisch's table 4.3, which the fit must meet within its stated error.
  EXPECT_NEAR(result(solved("slug-correlation", {"Ca=0.05", "Re=10"}), "bubble_velocity") / 1.3459,
              1, 0.0254);
  EXPECT_NEAR(result(solved("rise-correlation", {"Bo=100", "Ga=50"}), "viana"), 0.2504, 1e-4);
}

TEST(Models, TheContactLineHasLangewischsPeakFlux) {
  const Results ammonia = solved("contact-line");
  EXPECT_NEAR(noted("peak heat flux", result(ammonia, "peak_heat_flux")) / 5.26e7, 1, 0.005);
  EXPECT_NEAR(result(ammonia, "f"), 0.0641, 2e-4);
  const Results water = solved("contact-line", {"fluid=water", "superheat=3"});
  // The heat that the profile shows must be that which the flow along the film carries.
  const std::vector<double> x = water.wall.column("x");
  const std::vector<double> flux = water.wall.column("heat_flux");
  double heat = 0;
  for (std::size_t n = 1; n < x.size(); ++n)
    heat += (x[n] - x[n - 1]) * (flux[n] + flux[n - 1]) / 2;
  EXPECT_NEAR(heat / result(water, "heat_flow"), 1, 0.005);
}

TEST(Models, LayerStabilityGivesQinsTableSeven) {
  for (const auto& [air, first, multicell] : {std::tuple{0.96, 325, 487},
                                              {0.85, 344, 523},
                                              {0.56, 411, 702},
                                              {0.34, 503, 0},
                                              {0.11, 748, 0}}) {
    const Results results = solved("layer-stability", {"air_fraction=" + std::to_string(air)});
    EXPECT_NEAR(noted("first roll", result(results, "marangoni_first_roll")) / first, 1, 0.03);
    if (multicell == 0) continue;
    EXPECT_NEAR(noted("multicell", result(results, "marangoni_multicell")) / multicell, 1, 0.03);
  }
}

TEST(Models, TheReturnFlowAndTheHeatPipeGiveQinsFigures) {
  const Results flow = solved("return-flow", {"marangoni=342.3", "fluid=hmds-early"});
  EXPECT_NEAR(result(flow, "interface_speed"), 3.6e-3, 0.05e-3);
  // The peak of eq. 111.
  EXPECT_NEAR(result(flow, "return_speed"), 1.26e-3, 0.005e-3);
  // Eq. 112 at the bottom.
  const double scale = result(flow, "gradient") * 2.45e-3 * 342.3;
  EXPECT_NEAR(flow.wall.column("temperature").front() / scale,
              -1.0 / 48 - result(flow, "dynamic_bond") / 320, 1e-9);
  const Results pipe = solved("heat-pipe");
  EXPECT_NEAR(result(pipe, "best_pore_diameter"), 17.8e-6, 0.1e-6);
  EXPECT_NEAR(result(pipe, "largest_pore_diameter"), 170e-6, 5e-6);
  EXPECT_NEAR(result(pipe, "least_air_fraction"), 0.007, 5e-4);
  EXPECT_NEAR(result(pipe, "heat_transfer_coefficient"), 1.2e3, 0.1e3);
}

TEST(Models, GalerkinAndProjectionAgreeOnRandomConduction) {
  const Results galerkin = solved("random-conduction");
  const Results projection = solved("random-conduction", {"method=projection"});
  EXPECT_LT(
      noted("means differ by", std::abs(result(galerkin, "mean") / result(projection, "mean") - 1)),
      1e-4);
  EXPECT_LT(noted("deviations differ by",
                  std::abs(result(galerkin, "std") / result(projection, "std") - 1)),
            1e-3);
  // With a long correlation, 1 / k is one log-normal variable.
  const Results uniform =
      solved("random-conduction", {"correlation_length=1e6", "modes=1", "order=10"});
  EXPECT_NEAR(result(uniform, "mean"), 1 + 1.5 * std::exp(-0.85), 1e-6);
  EXPECT_NEAR(result(uniform, "std"), 1.5 * std::exp(-0.85) * std::sqrt(std::expm1(0.3)), 1e-5);
}

}  // namespace
}  // namespace velia
