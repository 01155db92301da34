// The two tools of a shooting method. Both are free of adaptive choices, so that neighbouring shots
// stay comparable down to rounding.
#pragma once

namespace velia {

/// Where `is_beyond` turns from false at `low` to true at `high`.
template <class Test>
double bisect(const Test& is_beyond, double low, double high, int halvings = 60) {
  for (int n = 0; n < halvings; ++n) {
    const double middle = (low + high) / 2;
    (is_beyond(middle) ? high : low) = middle;
  }
  return (low + high) / 2;
}

/// One classical Runge-Kutta step of y' = slope(y), for a vector of Eigen's.
template <class State, class Slope>
State runge_kutta(const Slope& slope, const State& state, double step) {
  const State first = slope(state);
  const State second = slope(State(state + step / 2 * first));
  const State third = slope(State(state + step / 2 * second));
  const State fourth = slope(State(state + step * third));
  return state + step / 6 * (first + 2.0 * (second + third) + fourth);
}

}  // namespace velia
