// The two sides of a module that need no device: what it declares, and the account that it keeps
// between steps. core/flow/module.h has the third.
#pragma once

#include <span>

#include "core/case/key.h"
#include "core/flow/field_declaration.h"
#include "core/flow/step.h"
#include "models/results.h"

namespace velia {

/// What a case has of its modules.
struct Declarations {
  std::vector<FieldDeclaration> fields;
  std::vector<ModuleVariable> variables;  ///< Besides those of the fields.
  std::vector<std::string> results;       ///< What its account may add to the variables.
  double memory = 1;                      ///< Over that of the flow alone, roughly.
};

struct Physics {
  const char* title;  ///< Of its section in the reference.
  bool (*is_on)(const Case& setup);
  // These are called for every case, unless they are null.
  void (*add_keys)(Case& setup, Key& root);
  void (*declare)(const Case& setup, Declarations& declared) = nullptr;
  /// Fails if its keys contradict each other, or the rest of the case. `root` tells where they
  /// stand.
  void (*check)(const Case& setup, const Node& root) = nullptr;
  /// Likewise for what it takes evaluating an expression to see.
  void (*check_values)(const Case& setup, const Variables& variables, const Node& root) = nullptr;
  void (*add_solid_keys)(Solid& solid, Key& keys) = nullptr;
  /// Turns the properties that a short case has given in SI into the problem's units.
  void (*rescale)(Case& setup, const Units& units) = nullptr;
  /// Sets what follows from the keys, once all are read.
  void (*complete)(Case& setup, const Variables& variables) = nullptr;
};

/// Where a run stands.
struct Standing {
  const Bulk& bulk;
  double first_volume;  ///< Of the gas.
  double time;
  double spacing;  ///< Of the finest cells.
};

/// What the modules ask of the next step, and of a steady state.
struct Demands {
  double longest_step = kUnlimited;  ///< For stability.
  // The first steps after a sudden change resolve the largest of these two.
  double acceleration = 0;
  double diffusivity = 0;
  double least_speed = 0;  ///< The velocity's errors are a share of no less.
  double gas_growth = 0;   ///< The volume that the gas is meant to gain in unit time.
  /// Of the step last tried, for each field whose error is to be held to the accuracy.
  std::vector<Variation> variations;
  /// What comes in through the sides must be steady too, and in a closed box must all leave again.
  double inflow = 0;
  double imbalance = 0;        ///< As a share of what passes.
  std::vector<double> gauges;  ///< So must each of these, by its own size.
  bool may_creep = false;      ///< The approach may take far longer than the case's scales suggest.
};

/// Numbers that a checkpoint holds. Their name is part of its format.
struct Memory {
  Memory(std::string key, std::span<double> numbers) : name(std::move(key)), values(numbers) {}
  Memory(std::string key, double& number) : Memory(std::move(key), {&number, 1}) {}

  /// For numbers that older checkpoints do not have.
  [[nodiscard]] Memory if_there() const {
    Memory optional = *this;
    optional.may_be_absent = true;
    return optional;
  }

  std::string name;
  std::span<double> values;
  bool may_be_absent = false;
};

/// A module that derives from this too is called at these places.
class Account {
 public:
  Account() = default;
  virtual ~Account() = default;
  Account(const Account&) = delete;
  Account& operator=(const Account&) = delete;

  /// Once the first mesh has its fields.
  virtual void open(const Standing& /*now*/) {}
  virtual void add_demands(const Standing& /*now*/, Demands& /*demands*/) const {}
  /// Why the run cannot go on from the state that it has reached, or nothing.
  [[nodiscard]] virtual std::string obstacle() const { return {}; }
  /// Why the flow has no steady speed to find, or nothing.
  [[nodiscard]] virtual std::string diagnosis() const { return {}; }
  /// Before each try at a step.
  virtual void plan(const Standing& /*now*/, const Step& /*step*/) {}
  /// After a step that stands.
  virtual void record(const Standing& /*now*/, const Step& /*step*/) {}
  /// Keeps up the properties in the case that follow from the state.
  virtual void update_fluids(const Standing& /*now*/, Case::Fluids& /*fluids*/) const {}
  /// Gives its variables their values at `lag` after the interface's time.
  virtual void set_variables(double /*lag*/, Variables& /*variables*/) const {}
  /// Besides its reported variables.
  virtual void add_results(const Standing& /*now*/, Results& /*results*/) const {}
  virtual std::vector<Memory> memory() { return {}; }
};

}  // namespace velia
