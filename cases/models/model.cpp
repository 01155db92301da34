#include "cases/models/model.h"

#include <fmt/format.h>

namespace velia {

std::string Model::description() const {
  std::string text = fmt::format("{}\n  {}.\n  Valid for: {}.\n", name, purpose, validity);
  for (const ModelInput& input : inputs) {
    text += fmt::format("    {:<27} {}\n",
                        input.usual.empty() ? input.name : input.name + "=" + input.usual,
                        input.meaning);
  }
  return text;
}

Node Model::with_defaults(Node given) const {
  std::vector<std::string> names;
  names.reserve(inputs.size());
  for (const ModelInput& input : inputs) names.push_back(input.name);
  given.expect_keys(names);
  for (const ModelInput& input : inputs) {
    if (!input.usual.empty() && given.find(input.name) == nullptr)
      override_key(given, input.name + "=" + input.usual);
  }
  return given;
}

const std::vector<Model>& models() {
  static const std::vector<Model> kAll = [] {
    std::vector<Model> all = bubble_models();
    for (const Model& model : heat_models()) all.push_back(model);
    return all;
  }();
  return kAll;
}

const Model& model_named(const Node& name) {
  std::vector<std::string> names;
  for (const Model& model : models()) names.push_back(model.name);
  return models()[name.choice(names)];
}

const Model& model_named(const std::string& name) {
  Node node;
  node.kind = Node::Kind::text;
  node.characters = name;
  node.where = "model";
  return model_named(node);
}

}  // namespace velia
