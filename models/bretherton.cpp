#include "models/bretherton.h"

#include <Eigen/Core>
#include <algorithm>
#include <numbers>

#include "gpu/errors.h"
#include "gpu/vec.h"
#include "models/numerics.h"

namespace velia {
namespace {

/// X, H, H' and H''.
using Film = Eigen::Vector4d;
using Meniscus = std::vector<Film>;

/// The departure from the flat film at which a march starts.
constexpr double kDeparture = 1e-5;

/// Marches along `direction` until the film is a parabola.
Meniscus march(Film film, double direction) {
  constexpr double kStep = 0.02;
  constexpr double kFar = 1e9;
  constexpr std::size_t kMostSteps = 20000;
  // The step follows the length over which the film changes.
  const auto slope = [&](const Film& at) {
    const double length = at[1] / std::sqrt(1 + square(at[2]) + at[1] * std::abs(at[3]));
    return Film(direction * length * Film(1, at[2], at[3], (at[1] - 1) / std::pow(at[1], 3)));
  };
  Meniscus meniscus{film};
  while (film[1] < kFar && meniscus.size() < kMostSteps)
    meniscus.push_back(film = runge_kutta(slope, film, kStep));
  return meniscus;
}

/// Behind the bubble the departures that die towards the film are ripples, of any phase.
Meniscus rear_meniscus(double phase) {
  constexpr double kThird = 2 * std::numbers::pi / 3;
  return march({0, 1 + kDeparture * std::cos(phase), kDeparture * std::cos(phase + kThird),
                kDeparture * std::cos(phase + 2 * kThird)},
               -1);
}

Meniscus rear_with(double curvature) {
  constexpr int kTries = 24;
  constexpr double kMatch = 1e-6;
  constexpr double kInterval = 2 * std::numbers::pi / kTries;
  const auto is_sharper = [&](double phase) { return rear_meniscus(phase).back()[3] > curvature; };
  for (int n = 0; n < kTries; ++n) {
    const bool starts_sharper = is_sharper(n * kInterval);
    if (starts_sharper == is_sharper((n + 1) * kInterval)) continue;
    const auto has_crossed = [&](double phase) { return is_sharper(phase) != starts_sharper; };
    Meniscus rear = rear_meniscus(bisect(has_crossed, n * kInterval, (n + 1) * kInterval, 30));
    // The curvature also leaps, where the last ripple turns into the meniscus.
    if (std::abs(rear.back()[3] - curvature) < kMatch) return rear;
  }
  throw RunError("no rear meniscus matches the front one");
}

/// Taken where the parabola has been reached, but the integration's error in H is still small.
double vertex_of(const Meniscus& meniscus) {
  constexpr double kHeight = 1e4;
  const Film& film =
      *std::ranges::find_if(meniscus, [](const Film& at) { return at[1] > kHeight; });
  // Along the equation the vertex moves by H'^2 H''' / (2 H''^2), and this is still to come.
  const double to_come = 2 / (film[3] * film[2]);
  return film[1] - square(film[2]) / (2 * film[3]) + to_come;
}

}  // namespace

Menisci solve_menisci() {
  constexpr double kHighestShown = 10;
  const Meniscus front = march({0, 1 + kDeparture, kDeparture, kDeparture}, 1);
  Meniscus whole = rear_with(front.back()[3]);
  Menisci menisci{front.back()[3], vertex_of(front), vertex_of(whole), 1, {{"x", "film"}, {}}};
  std::ranges::reverse(whole);
  whole.insert(whole.end(), front.begin() + 1, front.end());
  for (const Film& film : whole) {
    menisci.thinnest = std::min(menisci.thinnest, film[1]);
    if (film[1] < kHighestShown) menisci.profile.rows.push_back({film[0], film[1]});
  }
  return menisci;
}

}  // namespace velia
