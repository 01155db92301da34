// problem = "taylor": a long bubble that rises in a tube.
#include <fmt/format.h>

#include <algorithm>

#include "cases/problems/duct.h"
#include "core/vof/cox.h"

namespace velia {
namespace {

/// The liquid ahead of the nose.
constexpr double kHeadroom = 2;
constexpr double kCapillaryLengthInCells = 4;

struct Taylor {
  RiseGroups groups;
  Geometry geometry;
  double liquid_velocity;
  double inclination;  ///< In degrees from the horizontal.

  [[nodiscard]] bool is_inclined() const { return inclination != ShortKeys::kUpright; }

  [[nodiscard]] bool is_too_tight() const {
    return geometry == Geometry::axisymmetric && groups.bond < kLeastRisingEotvos &&
           liquid_velocity == 0;
  }

  /// In still liquid. A channel's limit without viscosity is 0.23, against a tube's 0.35.
  [[nodiscard]] double drift_speed() const {
    constexpr double kChannelShare = 0.66;
    if (is_inclined()) return bendiksen_speed(groups.bond, groups.galilei, kDegree * inclination);
    return viana_speed(groups.bond, groups.galilei) *
           (geometry == Geometry::planar ? kChannelShare : 1);
  }

  /// Nicklin's law for laminar flow.
  [[nodiscard]] double speed() const {
    constexpr double kNicklin = 1.9;
    return drift_speed() + (geometry == Geometry::planar ? 1.4 : kNicklin) * liquid_velocity;
  }

  /// The scale of speeds relative to the bubble.
  [[nodiscard]] double pace() const { return std::max(std::abs(speed()), drift_speed()); }

  /// The film, `fall` below the nose, that carries the liquid which the bubble displaces. Its speed
  /// is that of free fall, or Nusselt's viscous one if that is less.
  [[nodiscard]] double film(double fall) const {
    const double displaced = std::max(speed() - liquid_velocity, drift_speed());
    double thin = 0;
    double thick = 0.5;
    for (int n = 0; n < 40; ++n) {
      const double guess = (thin + thick) / 2;
      const double share = geometry == Geometry::planar ? 2 * guess : 4 * guess * (1 - guess);
      const double falling = std::min(groups.galilei * square(guess) / 3, std::sqrt(2 * fall));
      (share * (speed() + falling) < displaced ? thin : thick) = guess;
    }
    return thick;
  }

  /// Under a strong surface tension, a film that is cut off at an outflow beads up there.
  [[nodiscard]] bool film_drains() const {
    constexpr double kLeastEotvos = 30;
    return groups.bond >= kLeastEotvos;
  }

  /// Beyond these a wake's vortices tear at the tail, or too little surface tension holds its
  /// skirt.
  [[nodiscard]] bool tail_holds() const {
    constexpr double kMostReynolds = 60;
    constexpr double kMostWeber = 20;
    constexpr double kMostEotvos = 150;
    return groups.galilei * pace() <= kMostReynolds && groups.bond * square(pace()) <= kMostWeber &&
           groups.bond <= kMostEotvos;
  }
};

/// With a Newtonian liquid that would fall in the same film, roughly.
Taylor as_in_film(Taylor taylor, const RealLiquid& liquid) {
  taylor.groups.galilei /= liquid.thickening(1 / taylor.groups.galilei, [&](double factor) {
    Taylor thickened = taylor;
    thickened.groups.galilei /= factor;
    // The mean over a film that bears its own weight.
    return thickened.groups.galilei * thickened.film(kUnlimited) / 2;
  });
  return taylor;
}

double read_liquid_velocity(const ShortCase& input, const RiseGroups& groups) {
  if (!input.mean_velocity || !groups.units) return input.liquid_velocity;
  const double fastest = kFastestLiquid * groups.units->speed;
  return input.root.require("mean_velocity").between(-fastest, fastest) / groups.units->speed;
}

double cells_for_film_and_nose(const Taylor& taylor, double film) {
  constexpr double kCellsAcrossFilm = 4.5;
  const double for_nose = std::min({kCapillaryLengthInCells * std::sqrt(taylor.groups.bond),
                                    std::cbrt(square(taylor.groups.galilei)), 96.0});
  // The liquid passes beneath the bubble in an inclined tube, and not in a film.
  constexpr double kFewestInclined = 48;
  if (taylor.is_inclined())
    return std::clamp(kCapillaryLengthInCells * std::sqrt(taylor.groups.bond), kFewestInclined,
                      96.0);
  const double cells = std::clamp(std::max(kCellsAcrossFilm / film, for_nose), 64.0, 512.0);
  return taylor.geometry == Geometry::three_d ? cells / 2 : cells;
}

/// With no surface tension the nose has a solution for every speed, and noise on the mesh grows
/// into a falling jet. Nature takes the limit of a vanishing tension (Mao and Dukler 1990), and so
/// does this.
void hold_nose_together(Problem& problem) {
  // Viscosity damps the waves that are shorter than (nu^2 / g)^(1/3).
  if (std::cbrt(square(problem.setup.fluids.liquid.viscosity)) >= problem.setup.mesh.finest) return;
  const double least = square(kCapillaryLengthInCells * problem.setup.mesh.finest);
  if (problem.setup.fluids.surface_tension >= least) return;
  problem.setup.fluids.surface_tension = least;
  problem.caveats.push_back(fmt::format(
      "the nose is held by the weakest surface tension that this mesh resolves, Eo = {:.0f}",
      1 / least));
}

std::string diagnose(const Taylor& taylor, Simulation& simulation) {
  if (taylor.is_too_tight())
    return fmt::format("the tube is too tight: below Eo = {} a long bubble does not rise",
                       kLeastRisingEotvos);
  // What happens at a tail that is expected to break up does not reach the nose.
  const bool nose_alone = simulation.setup().frame.follow == Follow::nose;
  if (!taylor.is_inclined()) {
    std::string contact = diagnose_contact(simulation, nose_alone ? 1.0 : kUnlimited);
    if (!contact.empty()) return contact;
  }
  if (!nose_alone) return diagnose_break_up(simulation);
  const Progress& progress = simulation.progress();
  return progress.bulk.gas_volume < progress.first_volume / 4
             ? "the bubble has lost most of its gas"
             : "";
}

void measure(const Taylor& taylor, Simulation& simulation, Results& results) {
  constexpr double kTubeRadius = 0.5;
  constexpr double kNoseReach = 0.3 * kTubeRadius;
  results.values.push_back({"froude", results.find("bubble_velocity").value_or(0)});
  if (taylor.is_inclined()) {
    constexpr double kLeastGalilei = 200;
    if (taylor.geometry == Geometry::axisymmetric && taylor.groups.galilei >= kLeastGalilei)
      results.comparisons.push_back({"froude", taylor.speed(), "Bendiksen 1984, with Weber 1981"});
    return;
  }
  const std::vector<OutlinePoint> outline = measure_film(simulation, results);
  results.values.push_back({"nose_radius", nose_radius(outline, kNoseReach) / kTubeRadius});
  if (taylor.geometry == Geometry::axisymmetric && taylor.groups.bond > 6) {
    results.comparisons.push_back({"froude", taylor.speed(),
                                   taylor.liquid_velocity == 0
                                       ? "Viana et al. 2003"
                                       : "Viana et al. 2003, and Nicklin's law with C0 = 1.9"});
  }
}

void check_inclination(const ShortCase& input) {
  if (!input.is_inclined()) return;
  const Node& given = input.root.require("inclination");
  if (input.geometry != Geometry::three_d)
    given.fail("an inclined tube has no axis of symmetry: it needs geometry = \"3d\"");
  if (input.symmetry == Symmetry::quarter)
    given.fail("an inclined tube has one plane of symmetry: use symmetry = \"half\"");
}

/// Reports the gas that a tail has shed: what has left the tube, and the fragments still in it.
void measure_closed_tail(Simulation& simulation, Results& results) {
  constexpr double kWorthSaying = 1e-3;
  const std::vector<Region> regions = simulation.regions();
  const double shed =
      1 - (regions.empty() ? 0.0 : regions.front().volume / simulation.progress().first_volume);
  results.values.push_back({"shed_gas", shed});
  if (shed > kWorthSaying) {
    results.warnings.push_back(fmt::format(
        "the tail breaks up, and has shed {:.1f}% of the gas: the speed is that of the nose",
        100 * shed));
  }
}

}  // namespace

Problem expand_taylor(const ShortCase& input) {
  if (input.ratios.density <= 1)
    input.refuse_densities("the gas must be lighter than the liquid to rise");
  check_inclination(input);
  const RiseGroups groups = input.rise_groups();
  const Taylor taylor = as_in_film(
      {groups, input.tube(), read_liquid_velocity(input, groups), input.inclination}, input.real);
  const std::optional<double> volume = input.bubble_volume;
  const std::optional<double> given_length = input.length;
  const bool open =
      input.has_open_tail != ShortKeys::kNotChosen
          ? input.has_open_tail == 1
          : !taylor.tail_holds() && !volume && (input.starts_near || taylor.film_drains());
  if (open && volume)
    input.root.require("bubble_volume")
        .fail("a bubble with an open tail has no volume: use length");

  constexpr double kBubbleLength = 2.5;
  constexpr double kOpenLength = 2;
  const double film = taylor.film(open ? given_length.value_or(kHeadroom + kOpenLength) - kHeadroom
                                       : kBubbleLength);
  const double radius = 0.5 - std::clamp(film, 1e-3, 0.2);
  const Capsule closed = volume ? Capsule::holding(*volume, radius, input.geometry)
                                : Capsule{radius, kBubbleLength - 2 * radius};
  const double wake = std::clamp(taylor.groups.galilei / 40, 1.5, 5.0);
  const double least_length = kHeadroom + (open ? 1 : closed.length() + 1);
  if (given_length && *given_length < least_length)
    input.root.require("length").fail(
        fmt::format("the tube must be {:.3g} diameters long at least", least_length));

  Problem problem;
  problem.title = fmt::format("Taylor bubble, Eo = {:.4g}, Nf = {:.4g}, {} tail", groups.bond,
                              groups.galilei, open ? "open" : "closed");
  if (taylor.is_inclined()) problem.title += fmt::format(", at {:g} degrees", taylor.inclination);
  problem.units = groups.units;
  Case& setup = problem.setup = input.begin({1, 1 / groups.galilei}, 1 / groups.bond);
  const double lean = kDegree * (ShortKeys::kUpright - taylor.inclination);
  setup.fluids.gravity = {-std::cos(lean), 0 - std::sin(lean), 0};
  set_duct(input, setup,
           given_length.value_or(kHeadroom + (open ? kOpenLength : closed.length() + wake)),
           given_length.has_value(),
           input.cells_for(std::max(cells_for_film_and_nose(taylor, film),
                                    input.real.cells_for_transfer(taylor.pace(), input.geometry))));
  setup.domain.origin[0] = kHeadroom - setup.domain.size[0];
  input.keep_solved_part(setup);
  hold_nose_together(problem);
  problem.roughest = roughest_for_film(film);
  problem.error_of_setup = disturbance_ahead;
  if (open) setup.solver.return_fragments = false;
  // It starts nearer to the top of an inclined tube, where it will ride.
  constexpr double kShareOfFilm = 0.7;
  setup.initial.gas = (open ? Capsule{radius, 2 * setup.domain.size[0]} : closed)
                          .formula(0, input, kShareOfFilm * (0.5 - radius) * std::sin(lean));
  setup.initial.velocity[0] = developed_flow(input, taylor.liquid_velocity);
  setup.boundary[0].type = BoundaryType::outflow;
  setup.boundary[1] = {BoundaryType::velocity, setup.initial.velocity};
  setup.frame.follow = open || !taylor.tail_holds() ? Follow::nose : Follow::gas;
  constexpr double kMostWindows = 40;
  double window = 0.5 / taylor.pace();
  if (open && input.starts_near) {
    // A slow nose waits only for its film, of which a window renews a diameter, and for its waves.
    constexpr double kForWaves = 1.5;
    window = std::min(window, std::max(4 * film / taylor.pace(), kForWaves));
  }
  wait_for_steady_state(setup, window, kMostWindows);

  problem.diagnose = [taylor](Simulation& simulation) { return diagnose(taylor, simulation); };
  problem.own_results = {"froude", "nose_radius", "shed_gas"};
  if (!taylor.is_inclined()) declare_film(problem);
  problem.measure = [taylor, open](Simulation& simulation, Results& results) {
    measure(taylor, simulation, results);
    if (!open) measure_closed_tail(simulation, results);
  };
  return problem;
}

}  // namespace velia
