// Reduced models: answers in a moment, with no mesh.
#pragma once

#include "io/case/toml.h"
#include "models/results.h"

namespace velia {

struct ModelInput {
  std::string name;
  std::string meaning;
  /// As it would be typed. Empty if there is no default.
  std::string usual = {};
};

struct Model {
  std::string name;
  std::string purpose;
  std::string validity;
  std::vector<ModelInput> inputs;
  /// Is given the inputs with their defaults. A profile goes in `Results::wall`.
  Results (*solve)(const Node& inputs);

  /// Its purpose, validity and inputs, in a few lines.
  [[nodiscard]] std::string description() const;
  /// Throws InputError for an unknown key.
  [[nodiscard]] Node with_defaults(Node given) const;
};

const std::vector<Model>& models();
/// Throws InputError, with the nearest name, if there is no such model.
const Model& model_named(const Node& name);
const Model& model_named(const std::string& name);

std::vector<Model> bubble_models();
std::vector<Model> heat_models();

}  // namespace velia
