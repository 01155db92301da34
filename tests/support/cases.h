// Running cases given as text.
#pragma once

#include <gtest/gtest.h>

#include "cases/problems/problem.h"
#include "gpu/errors.h"
#include "io/text_file.h"

namespace velia {

using Overrides = std::vector<std::string>;

inline Problem problem_of(const std::string& text, const Overrides& overrides = {}) {
  Node root = parse_document(text, "case.toml");
  for (const std::string& assignment : overrides) override_key(root, assignment);
  return read_problem(root);
}

/// The text of a case in cases/.
inline std::string shipped(const std::string& name) {
  return read_text(VELIA_SOURCE "/cases/" + name + ".toml");
}

/// Likewise in validation/faults/.
inline std::string fault(const std::string& name) {
  return read_text(VELIA_SOURCE "/validation/faults/" + name + ".toml");
}

/// Likewise in validation/cases/.
inline std::string validated(const std::string& name) {
  return read_text(VELIA_SOURCE "/validation/cases/" + name + ".toml");
}

inline std::unique_ptr<Simulation> simulation_of(const std::string& text,
                                                 const Overrides& overrides = {}, int threads = 1) {
  return std::make_unique<Simulation>(problem_of(text, overrides).setup, cpu_device(threads));
}

inline std::unique_ptr<Simulation> finished(const std::string& text,
                                            const Overrides& overrides = {}, int threads = 1) {
  std::unique_ptr<Simulation> simulation = simulation_of(text, overrides, threads);
  simulation->run();
  return simulation;
}

inline Results results_of(const std::string& text, const Overrides& overrides = {}) {
  const Problem problem = problem_of(text, overrides);
  Simulation simulation(problem.setup, cpu_device(1));
  watch(problem, simulation);
  simulation.run();
  return evaluate(problem, simulation);
}

/// Not a number if there is no such result.
inline double result(const Results& results, const std::string& name) {
  return results.find(name).value_or(std::nan(""));
}

inline testing::AssertionResult mentions(const std::string& text,
                                         const std::vector<std::string>& parts) {
  for (const std::string& part : parts) {
    if (text.find(part) == std::string::npos)
      return testing::AssertionFailure() << "'" << part << "' is not in: " << text;
  }
  return testing::AssertionSuccess();
}

/// The message of the InputError that `action` throws.
template <class Action>
std::string refusal_of(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

/// Shows a measured figure in the output of the test.
inline double noted(const std::string& name, double value) {
  std::printf("%-40s %.4g\n", name.c_str(), value);
  return value;
}

}  // namespace velia
