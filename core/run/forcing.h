// What the sides and the sources do in time, seen at a few places of each.
#pragma once

#include <optional>

#include "core/case/expression/compiler.h"

namespace velia {

class Forcing {
 public:
  /// `variables` must outlive it.
  Forcing(const Case& setup, const Variables& variables);

  /// Whether anything that drives the flow reads the time or a variable.
  [[nodiscard]] bool varies() const { return !drivers_.empty(); }
  /// Whether a side's velocity does.
  [[nodiscard]] bool moves_sides() const { return moves_sides_; }
  /// Likewise its pressure.
  [[nodiscard]] bool varies_pressures() const { return varies_pressures_; }

  /// The last moment before the first switch that comes after `start` and by `end`.
  [[nodiscard]] std::optional<double> next_switch(double start, double end) const;

  /// The longest step from `start`, up to `dt`, over which each expression is straight to within
  /// `tolerance` of its range in the run.
  [[nodiscard]] double resolving_step(double start, double dt, double tolerance) const;

  /// Whether events have changed a value suddenly since the variables were as given.
  [[nodiscard]] bool has_leapt(const Globals& before) const;

 private:
  /// An expression, and the places at which it is watched.
  struct Driver {
    Program program;
    std::vector<Locals> places;
  };

  /// `side` is -1 for the whole domain. Returns whether the formula varies.
  bool add(const Case& setup, const Formula& formula, Scope scope, int side);
  void add_liveliest_place(const Case& setup, int side, Driver& driver) const;
  [[nodiscard]] bool may_switch(double start, double end) const;
  [[nodiscard]] double bend(const Program& program, const Locals& place, double start,
                            double dt) const;

  const Variables& variables_;
  double end_;
  std::vector<Driver> drivers_;
  bool moves_sides_ = false;
  bool varies_pressures_ = false;
};

}  // namespace velia
