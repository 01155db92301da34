#include "core/run/forcing.h"

#include <algorithm>

#include "core/case/case_keys.h"
#include "core/case/expression/bounds.h"
#include "core/case/places.h"
#include "core/run/declarations.h"
#include "core/run/event.h"
#include "core/run/step_limits.h"

namespace velia {
namespace {

/// Three places along each axis, off any plane of symmetry, in a mixture of both fluids.
std::vector<Locals> places_on(const Case& setup, int side) {
  constexpr double kShares[] = {0.13, 0.47, 0.79};
  std::vector<Locals> places;
  for (int number = 0; number < power(3, setup.dimensions()); ++number) {
    const Index<3> index = unravel<3>(number, 3);
    if (side >= 0 && index[side / 2] > 0) continue;
    Locals place = Locals::filled(0.5);
    for (int axis = 0; axis < 3; ++axis) {
      const double share = side >= 0 && axis == side / 2 ? side % 2 : kShares[index[axis]];
      place[slot::kPosition + axis] = setup.domain.origin[axis] + share * setup.domain.size[axis];
    }
    places.push_back(place);
  }
  return places;
}

}  // namespace

Forcing::Forcing(const Case& setup, const Variables& variables)
    : variables_(variables), end_(setup.time.end) {
  Case bound = setup;
  Key root = keys_of(bound);
  const auto add_drivers = [&](Key& table, int side) {
    for_each_key(table, [&](Key& key) {
      if (!std::exchange(key.is_driver, false)) return;
      const Node value = key.get();
      for (const Node& formula :
           key.shape == Key::Shape::single ? std::vector{value} : value.children) {
        const bool varies = add(setup, formula.characters, key.scope, side);
        if (varies && key.name == "velocity") moves_sides_ = true;
        if (varies && side >= 0 && key.name == "pressure") varies_pressures_ = true;
      }
    });
  };
  for (int side = 0; side < 2 * setup.dimensions(); ++side)
    add_drivers(keys_of_side(root, side), side);
  // Those that are left act on the whole domain.
  add_drivers(root, -1);
  for (Solid& solid : bound.solids) {
    Key keys = keys_of(solid, setup.dimensions());
    add_drivers(keys, -1);
  }
}

bool Forcing::add(const Case& setup, const Formula& formula, Scope scope, int side) {
  if (formula.empty() || formula == "0") return false;
  Driver driver{compile(formula, variables_, scope), places_on(setup, side)};
  if (!driver.program.reads(slot::kFirstGlobal, slot::kCount)) return false;
  if (!driver.program.reads(slot::kPosition, slot::kVelocity)) driver.places.resize(1);
  if (side >= 0 && driver.places.size() > 1) add_liveliest_place(setup, side, driver);
  drivers_.push_back(std::move(driver));
  return true;
}

/// A side may drive the flow through a small hole alone.
void Forcing::add_liveliest_place(const Case& setup, int side, Driver& driver) const {
  constexpr int kPlaces = 1024;
  const double horizon = std::isfinite(end_) ? end_ : natural_time(setup);
  const auto range_at = [&](const Locals& place) {
    return bounds_over(driver.program, variables_.globals(), place, 0, horizon).width();
  };
  if (std::ranges::any_of(driver.places, [&](const Locals& place) { return range_at(place) > 0; }))
    return;
  Locals liveliest = driver.places.front();
  double widest = 0;
  for (const Point<3>& point : grid_over(span_of_side(setup, side), kPlaces)) {
    const Locals place = resized<slot::kFirstGlobal>(point);
    if (const double range = range_at(place); range > widest) {
      widest = range;
      liveliest = place;
    }
  }
  driver.places.push_back(liveliest);
}

bool Forcing::may_switch(double start, double end) const {
  return std::ranges::any_of(drivers_, [&](const Driver& driver) {
    return driver.program.reads(slot::kTime, slot::kTime + 1) &&
           std::ranges::any_of(driver.places, [&](const Locals& place) {
             return bounds_over(driver.program, variables_.globals(), place, start, end).may_switch;
           });
  });
}

std::optional<double> Forcing::next_switch(double start, double end) const {
  // Bounds that stay too wide, as those of t - t, would be searched without end.
  constexpr int kMostProbes = 2000;
  constexpr double kRounding = 1e-13;
  const double least_span = kRounding * end;
  // What switches within rounding of the start has been landed on already.
  double clear = just_after(just_after(start)) + least_span;
  double span = end - clear;
  for (int probe = 0; probe < kMostProbes && clear < end; ++probe) {
    if (!may_switch(clear, std::min(clear + span, end))) {
      clear += span;
      span *= 2;
    } else if (span > least_span) {
      span /= 4;
    } else {
      return clear;
    }
  }
  return std::nullopt;
}

/// dt^2 f'' over the range of f.
double Forcing::bend(const Program& program, const Locals& place, double start, double dt) const {
  // A run with no end is looked at for this many steps ahead.
  constexpr double kStepsAhead = 1000;
  // The bounds are too wide by a share of the change, so what they add to the samples counts less.
  constexpr double kHiddenWeight = 0.05;
  constexpr double kRounding = 1e-9;
  Globals globals = variables_.globals();
  Vec<double, 3> values{};
  const double first = start + kRounding * dt;
  const double last = start + (1 - kRounding) * dt;
  for (int n = 0; n < 3; ++n) {
    globals[slot::kTime] = std::lerp(first, last, n / 2.0);
    values[n] = program.evaluate(globals, place);
  }
  const auto [least, most] = std::ranges::minmax(values.items);
  const double horizon = std::isfinite(end_) ? end_ : start + kStepsAhead * dt;
  double range = bounds_over(program, globals, place, 0, horizon).width();
  if (!std::isfinite(range)) range = std::max(std::abs(least), std::abs(most));
  const double hidden = bounds_over(program, globals, place, first, last).width() - (most - least);
  const double curved = 4 * std::abs(values[0] - 2 * values[1] + values[2]);
  const double error = std::max(curved, std::isfinite(hidden) ? kHiddenWeight * hidden : 0.0);
  return range > kRounding * std::abs(most) ? error / range : 0.0;
}

double Forcing::resolving_step(double start, double dt, double tolerance) const {
  constexpr double kCut = 0.85;
  constexpr int kMostCuts = 100;
  for (const Driver& driver : drivers_) {
    if (!driver.program.reads(slot::kTime, slot::kTime + 1)) continue;
    for (const Locals& place : driver.places) {
      for (int n = 0; n < kMostCuts && bend(driver.program, place, start, dt) > tolerance; ++n)
        dt *= kCut;
    }
  }
  return dt;
}

bool Forcing::has_leapt(const Globals& before) const {
  // A controller that sets a variable at every step changes it by less.
  constexpr double kLeap = 0.3;
  Globals after = before;
  for (int named = slot::kFirstNamed; named < slot::kCount; ++named)
    after[named] = variables_[named];
  return std::ranges::any_of(drivers_, [&](const Driver& driver) {
    double change = 0;
    double size = 0;
    for (const Locals& place : driver.places) {
      const double was = driver.program.evaluate(before, place);
      const double is = driver.program.evaluate(after, place);
      change = std::max(change, std::abs(is - was));
      size = std::max({size, std::abs(was), std::abs(is)});
    }
    return change > kLeap * size;
  });
}

}  // namespace velia
